"""A module for each block, of the same name. Its `plan` turns a golden case into a `Plan`."""
