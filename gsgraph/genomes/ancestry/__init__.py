"""Ancestors on a tree: its files, medians, the search, and the result."""
