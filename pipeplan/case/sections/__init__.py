"""The sections of the case file, with the meaning of each key."""
