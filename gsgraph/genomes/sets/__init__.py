"""Sets of genomes: their pairwise distances, network and tree."""
