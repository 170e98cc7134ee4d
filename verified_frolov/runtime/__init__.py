"""What we ask of the process and the machine that we run in."""
