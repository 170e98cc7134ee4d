"""The Chebyshev-Frolov lattices and those of other polynomials, with their symmetries."""
