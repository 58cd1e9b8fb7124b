"""What a plan builds: its jobs, and what each involves."""
