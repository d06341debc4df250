"""The version of the package. Stored data has versions of its own."""

__version__ = "0.5.0"
