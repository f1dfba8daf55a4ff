"""The start-up that turns a design into receiver settings."""
