"""Certified counts and lists: an engine, and a judge for the points that it leaves in doubt."""
