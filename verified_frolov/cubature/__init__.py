"""Frolov's cubature rule on certified nodes, its randomisation, and integration over boxes."""
