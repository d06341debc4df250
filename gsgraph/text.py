"""`digits` writes a count of any size, where `str` refuses one of over 4,300 digits."""

from gsgraph.core.text import digits

__all__ = ["digits"]
