"""The report of `priorities`, and the risk matrix that `run` shares."""
