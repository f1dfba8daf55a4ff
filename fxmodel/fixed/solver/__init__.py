"""The design of a TEQ in integers. docs/reference/arithmetic.md gives each step bit for bit."""
