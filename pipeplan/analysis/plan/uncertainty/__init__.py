"""How a plan may turn out otherwise: ranges, firmness and planning again."""
