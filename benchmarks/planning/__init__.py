"""Trees, the solver, and the studies of a plan."""
