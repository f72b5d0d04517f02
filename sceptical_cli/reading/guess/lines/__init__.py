"""Which lines are the header, the results, and text."""
