"""From solved studies to tables."""
