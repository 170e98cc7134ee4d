"""Counting in parts, here or on an executor, and resuming from a checkpoint."""
