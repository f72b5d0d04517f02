"""Which column is what, and what its numbers mean."""
