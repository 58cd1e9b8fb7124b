"""Families of constraints, one to a file."""
