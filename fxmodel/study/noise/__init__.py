"""What each rounding point adds to each tone: by analysis, and as measured."""
