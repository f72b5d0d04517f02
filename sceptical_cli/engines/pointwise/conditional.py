"""Correlated results: each one's density given all the others (Bürkner, Gabry and Vehtari 2021, arXiv:1810.10559).

With the precision matrix P and the gaps y, result i lies (P y)_i / P_ii from where the others put it, with the
variance 1 / P_ii. These densities do not add up to the joint one, but they are what leaving one out needs.
"""

from __future__ import annotations

import numpy as np

_AT_ONCE = 2**20  # elements of covariance matrices


def given_the_others(
    gaps: np.ndarray, own: np.ndarray, loadings: np.ndarray, factors: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The gaps and variances at each draw (first axis), for the covariance diag(own) + F diag(factors²) Fᵀ."""
    n = gaps.shape[1]
    left, variances, k = np.empty(gaps.shape), np.empty(gaps.shape), np.arange(n)
    size = max(_AT_ONCE // (n * max(n, loadings.shape[1])), 1)
    for start in range(0, len(gaps), size):
        rows = slice(start, start + size)
        shared = loadings * factors[rows, None]
        covariance = shared @ shared.mT
        covariance[:, k, k] += own[rows]
        sd = np.sqrt(covariance[:, k, k])
        precision = np.linalg.inv(covariance / sd[:, None] / sd[..., None])
        variances[rows] = sd**2 / precision[:, k, k]
        left[rows] = np.vecdot(precision, (gaps[rows] / sd)[:, None]) * variances[rows] / sd
    return left, variances
