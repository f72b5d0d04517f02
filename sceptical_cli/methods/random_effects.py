"""Averages that add one common variance tau² to every result. Each returns the fit and tau."""

from __future__ import annotations

import math

import numpy as np

from sceptical_cli.methods.weighted import Fit, fit
from sceptical_cli.numerics.roots import solve


def dersimonian_laird(d: np.ndarray, s: np.ndarray) -> tuple[Fit, float]:
    """tau² = (chi² - (n - 1)) / (Σw - Σw² / Σw) with w = 1 / s², or 0 if that is negative."""
    plain = fit(d, s)
    if plain.chi2 <= plain.dof or not plain.dof:
        return plain, 0.0
    w = np.sort(plain.weights)
    pairs = 2 * w[1:] @ np.cumsum(w)[:-1]  # 1 - Σw², free of cancellation when one weight is nearly 1
    tau = plain.sd * math.sqrt((plain.chi2 - plain.dof) / pairs)
    return fit(d, np.hypot(s, tau)), tau


def paule_mandel(d: np.ndarray, s: np.ndarray) -> tuple[Fit, float]:
    """The tau at which chi² = n - 1, or 0 if chi² is below that already."""
    plain = fit(d, s)
    if plain.chi2 <= plain.dof or not plain.dof:
        return plain, 0.0

    def shortfall(log_tau: np.ndarray) -> tuple[np.ndarray, None]:
        return np.log(plain.dof / fit(d, np.hypot(s, np.exp(log_tau))).chi2), None

    tau = math.exp(solve(shortfall, math.log(s.min()) - 20, math.log(np.ptp(d)) + 1, tolerance=1e-13))
    return fit(d, np.hypot(s, tau)), tau
