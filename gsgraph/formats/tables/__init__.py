"""Tables of genotypes and their fitness."""
