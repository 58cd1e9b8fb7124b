"""Slow results, kept on disk under a hash of all that they depend on."""

from pipeplan.cache.store import Arrays, cached

__all__ = ["Arrays", "cached"]
