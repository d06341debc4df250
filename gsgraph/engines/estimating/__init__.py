"""Estimates, where no sweep ends."""
