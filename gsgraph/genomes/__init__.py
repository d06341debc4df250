"""Genomes: states are signed gene orders, and a step is a DCJ or a reversal."""
