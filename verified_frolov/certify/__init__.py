"""A request, the judge of doubtful points, and one count or list."""
