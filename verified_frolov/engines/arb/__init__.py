"""The reference engine: the paper's algorithms in ball arithmetic."""
