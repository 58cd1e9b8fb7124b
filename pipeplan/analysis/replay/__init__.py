"""Plans made in past years with what was known then, against the failures that followed."""
