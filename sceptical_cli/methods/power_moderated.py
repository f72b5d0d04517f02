"""The power-moderated mean (Pommé and Keightley, 2015), which gives the BIPM's reference values for radionuclides."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from sceptical_cli.methods.random_effects import paule_mandel


@dataclass(frozen=True, eq=False)
class Moderated:
    mean: float
    sd: float
    weights: np.ndarray
    tau: float  # Paule and Mandel's; Pommé's s
    alpha: float  # the power: 2 would be the Paule-Mandel mean, 0 the arithmetic one
    spread: float  # the typical uncertainty of one result; Pommé's S


def power_moderated(d: np.ndarray, s: np.ndarray) -> Moderated:
    """Weights (s_i² + tau²)^(-alpha / 2) S^(alpha - 2), with alpha = 2 - 3 / n. One result is its own mean.

    S² is the larger of the sample variance and n times the variance of the Paule-Mandel mean.
    """
    n = len(d)
    plain, tau = paule_mandel(d, s)
    alpha = 2 - 3 / n
    spread = max(float(d.std(ddof=1)) if n > 1 else 0.0, math.sqrt(n) * plain.sd)
    g = (np.hypot(s, tau) / spread) ** -alpha
    weights = g / g.sum()
    return Moderated(float(weights @ d), spread / math.sqrt(g.sum()), weights, tau, alpha, spread)
