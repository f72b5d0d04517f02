"""Sums of numbers that are kept as their logarithms."""

from __future__ import annotations

import numpy as np


def log_sum(terms: np.ndarray) -> np.ndarray:
    """log Σ exp along the first axis."""
    top = terms.max(0)
    shifted = terms - top
    shifted.clip(-100.0, 0.0, out=shifted)  # exp is many times slower where it underflows
    return top + np.log(np.exp(shifted, out=shifted).sum(0))


def normalised(logs: np.ndarray) -> np.ndarray:
    """Probabilities in the ratios of exp(logs)."""
    return np.exp(logs - log_sum(logs))
