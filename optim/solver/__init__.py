"""Finding the best programme: prices, the core, the MILP and conflicts. Start at `schedule`."""
