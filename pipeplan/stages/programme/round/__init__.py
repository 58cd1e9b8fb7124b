"""The yearly round: what became of the last plan, and what that settles for this one."""
