"""How the model is solved quickly. Start at `schedule`; docs/methods/solver.md has the method."""
