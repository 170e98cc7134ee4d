"""Algorithm 2 in floating point, uncertified, under the model of docs/rounding.md."""
