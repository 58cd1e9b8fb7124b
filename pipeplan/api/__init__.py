"""A module a command: its function, and its result class."""
