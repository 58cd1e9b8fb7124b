"""What a works programme is: the problem, its money and rules, the audit and the baselines."""
