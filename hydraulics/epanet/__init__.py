"""Closures solved by EPANET. No other package knows the toolkit."""
