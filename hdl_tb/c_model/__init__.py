"""The receiver in C, as `export` writes it, with a bench that uses it as a scoreboard."""
