"""Many variants of a case at once: their shared stages, and their solves side by side."""
