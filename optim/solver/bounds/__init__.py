"""Upper bounds on what any plan can gain, which prove the gap."""
