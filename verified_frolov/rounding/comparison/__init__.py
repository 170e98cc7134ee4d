"""Matching the rows of another program's table with lattice points."""
