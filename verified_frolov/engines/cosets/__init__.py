"""The join for any lattice: the cosets of a sublattice, against a table of that sublattice."""
