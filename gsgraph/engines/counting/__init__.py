"""Counting by first hits, and the paths, samples and explanations that follow from it."""
