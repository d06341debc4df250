"""Files of genomes. Each format has a module whose `read` gives records of features, or orders."""
