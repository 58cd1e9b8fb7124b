"""A seeded generator of synthetic towns."""
