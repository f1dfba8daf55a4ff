"""Writers of results and tables, whose output appears whole or not at all."""
