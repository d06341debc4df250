"""Signed permutations under reversals."""
