"""Sorting pipes into classes of priority, with no prices."""
