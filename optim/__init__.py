"""Renewal decisions: a tree for each pipe, then a budgeted programme for all of them."""
