"""Condition surveys: what they found, and what that does to a pipe's hazard."""
