"""A whole start-up: the far end, the amplifier, the core and its firmware, joined."""
