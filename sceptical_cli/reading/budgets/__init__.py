"""Uncertainty budgets: a column for each source, and the correlations of each."""
