"""Writing, reading and checking the claim that a box holds so many points."""
