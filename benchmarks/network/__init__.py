"""Closures, outages and sizing."""
