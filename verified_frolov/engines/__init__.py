"""Enumerators. Each finds the points that are surely in a box, and names the doubtful ones."""
