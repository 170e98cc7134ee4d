"""Exact real numbers, their text form, and helpers for ball arithmetic."""
