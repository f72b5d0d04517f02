"""Averages that ignore the stated uncertainties. Each returns a value and its uncertainty, if it has one."""

from __future__ import annotations

import math
from statistics import NormalDist

import numpy as np

# From the median absolute deviation of Gaussian data to the standard error of their median: 1.858.
_MAD_FACTOR = math.sqrt(math.pi / 2) / NormalDist().inv_cdf(0.75)


def mean(d: np.ndarray) -> tuple[float, float | None]:
    """The arithmetic mean and its standard error."""
    return float(d.mean()), float(d.std(ddof=1)) / math.sqrt(len(d)) if np.ptp(d) > 0 else None


def median(d: np.ndarray) -> tuple[float, float | None]:
    """The median, with the uncertainty 1.858 MAD / sqrt(n - 1)."""
    middle = float(np.median(d))
    mad = float(np.median(np.abs(d - middle)))
    return middle, _MAD_FACTOR * mad / math.sqrt(len(d) - 1) if mad > 0 else None
