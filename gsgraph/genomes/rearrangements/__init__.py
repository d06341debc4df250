"""The steps between genomes: DCJ, reversals and mitochondrial steps, and their scenarios."""
