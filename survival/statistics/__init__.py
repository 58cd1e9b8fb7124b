"""Estimators and scores that know nothing of pipes."""
