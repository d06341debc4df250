"""Charts of runs and thresholds, drawn with Matplotlib. None of them touches pyplot's state."""
