"""From a bit-rate budget to the cheapest widths."""
