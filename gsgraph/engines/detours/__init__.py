"""Detours: the valid paths of least length, where a step may lead away from the target."""
