"""The version of pipeplan."""

__version__ = "0.2.0"
