"""Files of genomes. Each reader gives records of features, or lists of genes."""
