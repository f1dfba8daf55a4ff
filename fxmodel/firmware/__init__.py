"""What sets the receiver up: from a known design, or from received samples in integer arithmetic."""
