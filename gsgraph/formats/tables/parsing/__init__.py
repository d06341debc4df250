"""Strict parsing by a `Reading`. Nothing is guessed, and no other column is looked at."""
