"""Instances, the spaces they live in, and the reductions from one to the other."""
