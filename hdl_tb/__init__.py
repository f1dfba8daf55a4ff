"""Everything that runs the hardware's sources: benches, proofs and synthesis."""
