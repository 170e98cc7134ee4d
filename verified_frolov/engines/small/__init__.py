"""One compiled search for very many small boxes, and for the positive elements of given traces."""

from .basis import ShortBasis, short_basis
from .search import search_boxes
from .slices import SliceEngine

__all__ = ["ShortBasis", "SliceEngine", "search_boxes", "short_basis"]
