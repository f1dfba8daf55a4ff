"""What a block that is not ours costs in bit rate."""
