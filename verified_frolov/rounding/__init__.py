"""What floating point gets wrong: the shell of a box, its replay, and the audit."""
