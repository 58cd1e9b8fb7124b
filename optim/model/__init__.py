"""What is decided: the problem, its objectives and rules, their Pyomo form, and the audit."""
