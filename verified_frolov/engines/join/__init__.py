"""The certified join: a box of dimension d as range queries between two of dimension d/2."""

from .engine import JoinCounter, JoinLister, JoinShells

__all__ = ["JoinCounter", "JoinLister", "JoinShells"]
