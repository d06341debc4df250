"""The results of the questions that only a table of fitness can answer."""
