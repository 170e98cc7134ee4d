"""The certified engine for any lattice: enumeration in a ball, pruned by the box."""
