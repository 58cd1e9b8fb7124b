"""`programme.xlsx`."""
