"""Hypercubes: states are sets, and a step adds one element."""
