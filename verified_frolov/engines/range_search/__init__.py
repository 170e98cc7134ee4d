"""A tree that finds the rows of a table within a range on each axis. Both joins use it."""
