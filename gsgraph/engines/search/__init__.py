"""Depth-first searches, which work in any space."""
