"""Certified counts and lists. Each starts from a `Job`, the only way into the engines."""
