"""Genomes that descend from one another, with the events on each branch."""
