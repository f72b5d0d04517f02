"""Two independent routes to the posterior: exact integration and NUTS."""
