"""Cutting a count into parts, running them here or on an executor, and resuming."""
