"""What `check` looks for, beyond what reading itself reports."""
