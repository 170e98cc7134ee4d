"""A proved enclosure of a rule's worst-case error. docs/worst-case.md derives it."""
