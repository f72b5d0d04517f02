"""A grid and a plan give Measurements. Nothing here reads a title."""
