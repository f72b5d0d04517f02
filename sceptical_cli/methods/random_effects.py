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
    tau = plain.sd * math.sqrt((plain.chi2 - plain.dof) / _pairs(plain.weights))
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


def reml(d: np.ndarray, s: np.ndarray) -> tuple[Fit, float]:
    """The tau that maximises the restricted likelihood, exp(-chi² / 2) sd / Π sqrt(s² + tau²).

    That may have several maxima, so its slope is scanned over all tau.
    """
    if not np.ptp(d):
        return fit(d, s), 0.0

    def fall(log_tau: np.ndarray) -> tuple[np.ndarray, None]:
        """Positive where the likelihood falls: 1 - Σw² against Σ (w (d - mean) / sd)², with Σw = 1."""
        best = fit(d, np.hypot(s, np.exp(log_tau)))
        return _pairs(best.weights) - np.sum((best.weights * (d - best.mean) / best.sd) ** 2), None

    def log_likelihood(tau: float) -> float:
        best = fit(d, np.hypot(s, tau))
        return math.log(best.sd) - best.chi2 / 2 - float(np.log(np.hypot(s, tau)).sum())

    scan = np.arange(math.log(s.min()) - 8, math.log(np.ptp(d)) + 1, 0.25)
    falls = np.array([fall(x)[0] > 0 for x in scan], bool)
    peaks = [math.exp(solve(fall, x, x + 0.25, tolerance=1e-12)) for x in scan[:-1][~falls[:-1] & falls[1:]]]
    tau = max([0.0, *peaks], key=log_likelihood)
    return fit(d, np.hypot(s, tau)), tau


def _pairs(weights: np.ndarray) -> float:
    """1 - Σw², free of cancellation when one weight is nearly 1."""
    w = np.sort(weights)
    return float(2 * w[1:] @ np.cumsum(w)[:-1])
