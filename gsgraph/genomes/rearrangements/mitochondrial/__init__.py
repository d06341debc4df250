"""The steps of animal mitochondria: their search, their space, and their words."""
