"""Sorting: states are orders, and a step exchanges two items."""
