"""Files of fitness: `formats` gives cells, the guesses a `Reading`, and the rest follows it."""
