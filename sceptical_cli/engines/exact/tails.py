"""The probability that X is below Y, for two independent distributions, however small it is.

P = ∫ F_X(y) f_Y(y) dy, on panels that serve both. The two cdfs give it quickly, to about 1e-10. A small P comes from
where neither has mass, so there the densities are integrated afresh, in logs.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.exact.panels import NODES, TO_SERIES, WEIGHTS, Panels, chebyshev, examine, thirds
from sceptical_cli.numerics.precise import difference

_SMALL = 1e-5
_TOLERANCE = 1e-7  # for each panel, as a share of P
_MOST_PANELS = 3000  # Gaussians need more only beyond a thousand sigma, where log P is still right
_FAR = 3.0 ** np.arange(1, 26)  # times the distance between the two: power laws still count out there
# Values at the nodes @ this = their integrals from the panel's left edge to each node.
_INTEGRATE = TO_SERIES @ (NODES[:, None] * np.einsum("j,ijk->ik", WEIGHTS, chebyshev(NODES[:, None] * NODES))).T
_DIFFERENTIATE = np.linalg.inv(_INTEGRATE)


class _Placed(NamedTuple):
    """A distribution whose own coordinate is shift + stretch t, for the coordinate t that both share."""

    own: ExactDistribution
    shift: float
    stretch: float

    def at(self, t: np.ndarray) -> np.ndarray:
        return self.shift + self.stretch * t

    def shared(self, x: np.ndarray) -> np.ndarray:
        return (x - self.shift) / self.stretch

    def panels(self, lo: np.ndarray, hi: np.ndarray) -> Panels:
        lo, hi = self.at(lo), self.at(hi)
        with np.errstate(divide="ignore"):  # a panel of the other one may be too narrow to have a width here
            return Panels(self.own.density, lo, hi, *examine(self.own.density, lo, hi))


def log_lesser_tail(x: ExactDistribution, y: ExactDistribution) -> float:
    """The log of the lesser of P(X < Y) and P(X > Y). Neither may have bounds; their frames may differ."""
    frame = min(x, y, key=lambda one: one.problem.frame.width(one.width)).problem.frame
    a, b = (
        _Placed(one, difference(frame.origin, own.origin) / float(own.scale), float(frame.scale / own.scale))
        for one, own in ((x, x.problem.frame), (y, y.problem.frame))
    )
    edges = np.unique(np.concatenate([one.shared(np.append(one.own.panels.lo, one.own.panels.hi)) for one in (a, b)]))
    t = edges[:-1, None] + np.diff(edges)[:, None] * NODES
    slopes = (y.cdf(b.at(t)) - y.cdf(b.at(edges[:-1, None]))) @ _DIFFERENTIATE
    below = float((x.cdf(a.at(t)) * slopes @ WEIGHTS).sum())
    if min(below, 1 - below) > _SMALL:
        return math.log(min(below, 1 - below))
    far = _FAR * abs(a.shared(np.array(x.centre)) - b.shared(np.array(y.centre)))
    edges = np.union1d(edges, np.concatenate([-far, far]))
    return _log_below(a, b, edges) if below < 0.5 else _log_below(b, a, edges)


def _log_below(a: _Placed, b: _Placed, edges: np.ndarray) -> float:
    """Split each panel whose error matters: one in X's mass counts as often as Y lies above it, and so for Y."""
    while True:
        lo, hi = edges[:-1], edges[1:]
        x, y = a.panels(lo, hi), b.panels(lo, hi)
        (f, log_x), (g, log_y) = _masses(x, a), _masses(y, b)
        up_to, from_on = np.logaddexp.accumulate(log_x), np.logaddexp.accumulate(log_y[::-1])[::-1]
        within = np.clip((f @ _INTEGRATE * g) @ WEIGHTS, 1e-300, 1)  # that X is below Y, if both are in one panel
        log_p = np.logaddexp.reduce(np.append(up_to[:-1] + log_y[1:], log_x + log_y + np.log(within)))
        harm = np.maximum(x.log_error - a.own.panels.log_mass + from_on, y.log_error - b.own.panels.log_mass + up_to)
        split = (harm > log_p + math.log(_TOLERANCE)) & (hi - lo > 64 * np.spacing(np.maximum(hi, -lo)))
        if not split.any() or len(edges) > _MOST_PANELS:
            return float(log_p)
        kinks = np.union1d(a.shared(a.own.density.kinks), b.shared(b.own.density.kinks))
        edges = np.union1d(edges, thirds(lo[split], hi[split], kinks)[0])


def _masses(panels: Panels, of: _Placed) -> tuple[np.ndarray, np.ndarray]:
    """The density on each panel, scaled to the mean 1; and the log of the panel's probability."""
    top = panels.log_f.max(1)
    f = np.exp(panels.log_f - top[:, None])
    mean = f @ WEIGHTS
    with np.errstate(divide="ignore"):
        return f / mean[:, None], top + np.log(mean * (panels.hi - panels.lo)) - of.own.panels.log_mass
