"""Tables of fitness: `files/` gives cells, `proposing/` a `Reading`, and `parsing/` follows it."""
