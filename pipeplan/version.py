"""The version of pipeplan."""

__version__ = "0.1.0"
