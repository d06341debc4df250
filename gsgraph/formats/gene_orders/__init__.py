"""Files of gene orders. Each format has a module whose `read` gives genomes as text, by name."""
