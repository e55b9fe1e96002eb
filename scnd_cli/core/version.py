"""The version of scnd."""

__version__ = "0.1.0"
