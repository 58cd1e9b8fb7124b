"""The long term: its study and its tables."""
