"""Plans made by going down a ranked list: baselines, firmness and planning again each year."""
