"""The design of a TEQ in integers. docs/reference/solvers.md gives each step bit for bit."""
