"""Why each pipe has its date, or has none."""
