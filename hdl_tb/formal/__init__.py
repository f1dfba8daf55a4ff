"""Proofs by induction, with the SAT solver inside Yosys."""
