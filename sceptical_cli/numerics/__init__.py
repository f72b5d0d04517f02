"""Arithmetic that knows nothing of measurements: exact decimals, the gamma distribution, roots and summaries."""
