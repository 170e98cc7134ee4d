"""A proved enclosure of a rule's worst-case error. docs/cubature.md derives it."""
