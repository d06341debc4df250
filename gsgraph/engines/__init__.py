"""The algorithms. They are pure: no files, no database, no printing."""
