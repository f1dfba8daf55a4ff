"""The RTL as a folder that needs no Python."""
