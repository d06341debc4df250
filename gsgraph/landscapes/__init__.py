"""Fitness landscapes: states are genotypes, and a step changes one site."""
