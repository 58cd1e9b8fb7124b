"""The stages of a run. Each joins the case to one engine, and returns a frozen result."""
