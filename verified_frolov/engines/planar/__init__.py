"""The engine for counts in dimension 2, by sums of floors."""
