"""How `init` drafts a case from a utility's files."""
