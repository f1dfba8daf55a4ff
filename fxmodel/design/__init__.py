"""Floating-point TEQ designers, a file a method, all judged by the exact bit rate."""
