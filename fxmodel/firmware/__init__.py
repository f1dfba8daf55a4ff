"""Start-up on a line that is not known, from received samples."""
