"""Individuals: their pools, those that take part in a firing, and those that it makes."""
