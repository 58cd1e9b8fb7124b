"""The stages of a run, a file or a folder each. Each joins the case to one engine."""
