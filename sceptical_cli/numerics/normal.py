"""The normal distribution on arrays, which NumPy lacks and SciPy is slow to import."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from sceptical_cli.numerics.roots import solve

_END = 8.0
_STEP = 1 / 128


@cache
def _table() -> np.ndarray:
    """The coefficients of a cubic for each cell."""
    z = np.arange(-_END, _END + 2 * _STEP, _STEP)
    cdf = np.array([math.erfc(-x / math.sqrt(2)) / 2 for x in z.tolist()])
    f, rise = np.exp(-z * z / 2) * _STEP / math.sqrt(2 * math.pi), np.diff(cdf)
    return np.array([cdf[:-1], f[:-1], 3 * rise - 2 * f[:-1] - f[1:], f[:-1] + f[1:] - 2 * rise])


def cdf_and_pdf(z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The cdf is good to 1e-11 and the pdf to 1e-8, absolutely."""
    place = (np.minimum(np.maximum(z, -_END), _END) + _END) / _STEP
    cell = place.astype(np.intp)
    u = place - cell
    c0, c1, c2, c3 = (c.take(cell, mode="clip") for c in _table())
    return c0 + u * (c1 + u * (c2 + u * c3)), (c1 + u * (2 * c2 + 3 * u * c3)) / _STEP


def half_width(weights: np.ndarray, sds: np.ndarray, level: float, means: np.ndarray | None = None) -> np.ndarray:
    """The U for which [-U, U] holds `level` of a mixture of normals, whose parts lie along the last axis."""
    weights = weights / weights.sum(-1, keepdims=True)

    def excess(log_u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        z = np.exp(log_u)[..., None] / sds
        if means is None:
            cdf, pdf = cdf_and_pdf(z)
            return 2 * np.vecdot(weights, cdf) - 1 - level, 2 * np.vecdot(weights, pdf * z)
        (right, right_pdf), (left, left_pdf) = cdf_and_pdf(z - means / sds), cdf_and_pdf(z + means / sds)
        return np.vecdot(weights, right + left) - 1 - level, np.vecdot(weights, (right_pdf + left_pdf) * z)

    log_size = np.log(sds if means is None else np.hypot(sds, means))
    start = np.vecdot(weights, log_size) + math.log(2)
    return np.exp(solve(excess, log_size.min(-1) - 10, log_size.max(-1) + 3, start=start, tolerance=1e-5))


def mixture_quantiles(means: np.ndarray, sds: np.ndarray, p: np.ndarray) -> np.ndarray:
    """Of normals with equal weights.

    >>> mixture_quantiles(np.array([0.0, 100.0]), np.ones(2), np.array([0.25])).round(6) + 0
    array([0.])
    """

    def excess(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cdf, pdf = cdf_and_pdf((x[:, None] - means) / sds)
        return cdf.mean(1) - p, (pdf / sds).mean(1)

    lo, hi = np.full(len(p), (means - _END * sds).min()), np.full(len(p), (means + _END * sds).max())
    return solve(excess, lo, hi, start=np.quantile(means, p), tolerance=1e-8 * sds.min())
