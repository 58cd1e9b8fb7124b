"""Age at removal, and the renewal need that follows from it. Failures are another quantity."""
