"""The join's compiled loops. Importing any of them imports numba, which is slow."""
