"""The machine-checked statements. Each has a page in the folder proofs of the repository."""
