"""Exact changes of frame, after which any box is a rough cube near the origin."""
