"""Budgets: a column for each source, and correlations for each source. docs/budgets.md shows them."""
