"""Many bracketed roots at once. SciPy's solvers would cost more to import than an exact run takes."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

_MAX_STEPS = 200


def solve(
    f: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray | None]],
    lo: ArrayLike,
    hi: ArrayLike,
    *,
    tolerance: ArrayLike,
    start: ArrayLike | None = None,
) -> np.ndarray:
    """Where f rises through zero in [lo, hi], element by element.

    f returns its value and its slope, or None for a secant. A Newton step that leaves the bracket, or does
    not shrink, gives way to bisection.
    """
    low, high = np.asarray(lo, float), np.asarray(hi, float)
    x = (low + high) / 2 if start is None else np.minimum(np.maximum(start, low), high)
    done: np.ndarray | bool = False
    last_x: np.ndarray | float = np.nan
    last_value = last_x
    step = older_step = high - low
    for _ in range(_MAX_STEPS):
        value, slope = f(x)
        low, high = np.where(value <= 0, x, low), np.where(value >= 0, x, high)
        with np.errstate(all="ignore"):
            newton = x - value / ((value - last_value) / (x - last_x) if slope is None else slope)
        trusted = (newton >= low) & (newton <= high) & (np.abs(newton - x) <= older_step / 2)
        new = np.where(done, x, np.where(trusted, newton, (low + high) / 2))
        older_step, step = step, np.abs(new - x)
        last_x, last_value, x = x, value, new
        done = step <= tolerance
        if np.count_nonzero(done) == x.size:
            break
    return x
