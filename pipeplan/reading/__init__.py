"""Reading and cleaning a utility's files."""
