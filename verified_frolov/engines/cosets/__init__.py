"""The join for any lattice: the cosets of a sublattice, against a table of that sublattice."""

from .costs import beats_sphere
from .engine import CosetCounter, CosetLister

__all__ = ["CosetCounter", "CosetLister", "beats_sphere"]
