"""gsgraph's own JSON files: instances and runs."""
