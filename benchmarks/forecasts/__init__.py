"""Failure models and service lives."""
