"""Holding the pressure: the case's model, the works that it needs, and the check of a plan."""
