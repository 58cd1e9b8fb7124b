"""The review of the year: what was built, what it cost, what failed, and what changes."""
