"""The Verilog core as a library that Python calls, so that no Python runs on its clock."""
