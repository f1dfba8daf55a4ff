"""What goes into golden sets, and how a stored set is checked against the model."""
