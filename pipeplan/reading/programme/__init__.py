"""A programme that comes back: `programme.xlsx` or `programme.csv`, edited or not."""
