"""The tables and figures of one plan."""
