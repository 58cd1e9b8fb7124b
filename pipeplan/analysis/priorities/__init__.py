"""From the priorities to tables: reasons, other weights, and the risk matrix."""
