"""Ways to find a good plan quickly. They prove nothing."""
