"""Sweeps, level by level and with arrays, over the states that the source can reach."""
