"""Where the true value of a new result would lie: the quantiles of mu + Normal(0, tau²), in scaled units."""

from __future__ import annotations

import numpy as np

from sceptical_cli.engines.distribution import Nuisance
from sceptical_cli.engines.draws import Draws
from sceptical_cli.engines.exact.panels import NODES, TO_SERIES, WEIGHTS, chebyshev
from sceptical_cli.engines.families.dark.spreads import Spreads
from sceptical_cli.numerics.normal import cdf_and_pdf, mixture_quantiles
from sceptical_cli.numerics.roots import solve

_NEGLIGIBLE = 1e-6  # of the smallest tail that is asked for


def quantiles(others: Nuisance | Draws, p: np.ndarray) -> np.ndarray:
    """`others` holds tau: as draws, or from the exact engine."""
    if isinstance(others, Draws):
        return mixture_quantiles(others.mu.ravel(), others.others["tau"].ravel() / float(others.frame.scale), p)
    assert isinstance(others, Spreads)
    panels, patches = others.panels, others.patches
    # One row for each panel of mu and node of tau.
    mass = np.vstack([patch.mass for patch in patches])
    kept = mass.sum(1) > _NEGLIGIBLE * min(p.min(), 1 - p.max())
    lo = np.concatenate([np.full(len(patch.k), patch.anchor[0]) for patch in patches])[kept]
    mass, tau = mass[kept], np.concatenate([others.taus[patch.k] for patch in patches])[kept]
    width = panels.hi[panels.lo.searchsorted(lo)] - lo

    def below(x: float) -> np.ndarray:
        """The cdf and the density. A small tau makes the integrand a step at x, so the panel is cut in two there."""
        place, scale = (x - lo) / width, tau / width
        holds_x = (place > 0) & (place < 1)
        total = _integrals(mass[~holds_x], place[~holds_x, None] - NODES, scale[~holds_x], width[~holds_x])
        if holds_x.any():
            cut, series = place[holds_x][0], mass[holds_x] / WEIGHTS @ TO_SERIES
            for start, length in (0, cut), (cut, 1 - cut):
                u = start + length * NODES
                total += _integrals(series @ chebyshev(u).T * length * WEIGHTS, cut - u, scale[holds_x], width[holds_x])
        return total / mass.sum()

    def excess(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cdf, pdf = np.array([below(one) for one in x.tolist()]).T
        return cdf - p, pdf

    centre, spread = panels.moments
    size = np.hypot(spread, np.exp(mass.sum(1) @ np.log(tau)))
    ends = np.full(len(p), (lo - 9 * tau).min()), np.full(len(p), (lo + width + 9 * tau).max())
    return solve(excess, *ends, start=centre + 4 * size * (p - 0.5), tolerance=1e-4 * size)


def _integrals(mass: np.ndarray, distance: np.ndarray, tau: np.ndarray, width: np.ndarray) -> np.ndarray:
    """What these nodes add to the cdf and the density. Distances and tau are in units of each row's width."""
    cdf, pdf = cdf_and_pdf(distance / tau[:, None])
    return np.array([np.sum(mass * cdf), np.vecdot(mass, pdf) @ (1 / (tau * width))])
