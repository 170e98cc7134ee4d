"""How a program does floating-point arithmetic, and how far its enumerator can then stray."""
