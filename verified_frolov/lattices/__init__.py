"""Lattices, boxes, and the change of frame that makes a box easy."""
