"""Genomes that lose, gain and copy genes. Matching and completion turn them into a DCJ space."""
