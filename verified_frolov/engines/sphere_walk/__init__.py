"""Nested loops over the sphere around a box, for the sphere engine and the join of cosets."""
