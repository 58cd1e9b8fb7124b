"""A case folder as the app keeps it: its text, its history and its files."""
