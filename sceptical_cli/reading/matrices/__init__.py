"""Correlations and covariances: find their entries, check them, and attach them to the results."""
