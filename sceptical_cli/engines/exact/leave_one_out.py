"""The mean and sd without each result in turn, from the panels of the combination of all."""

from __future__ import annotations

import numpy as np

from sceptical_cli.engines.exact.densities import BLOCK, Sceptical
from sceptical_cli.engines.exact.panels import Panels

_TOLERANCE = 1e-7
_LEAST_TAIL = 30  # with fewer results the tails matter, and integrating afresh is quick anyway


def reweighted(panels: Panels) -> list[tuple[float, float] | None]:
    """Divide the density by each result's own factor. None where the panels are not good enough for that."""
    density = panels.density
    if not isinstance(density, Sceptical) or density.power - 2 * density.shape < _LEAST_TAIL:
        return [None] * density.problem.n
    centre, _ = panels.moments
    x, weights = panels.x - centre, panels.weights(0)
    answers: list[tuple[float, float] | None] = []
    for rows in density.rows.blocks(4 * BLOCK // len(x)):
        log_gain = density.shape * density.term(rows.pulls(panels.lo[:, None], panels.offsets))
        log_gain -= log_gain.max((0, 1))
        with np.errstate(all="ignore"):  # a mass that underflows fails the test below
            w = weights[:, None] * np.exp(log_gain.reshape(len(x), -1))
            mass = w.sum(0)
            mean = x @ w / mass
            sd = np.sqrt(((x[:, None] - mean) ** 2 * w).sum(0) / mass)
            lever = np.maximum(panels.hi[:, None] - centre - mean, centre + mean - panels.lo[:, None]) / sd
            harm = np.exp((panels.log_error - panels.log_mass)[:, None] + log_gain.max(1)) * (1 + lever) ** 2
            good = (harm.sum(0) < _TOLERANCE * mass) & (mass > 1e-250)
        answers += [(centre + m, s) if ok else None for m, s, ok in zip(mean.tolist(), sd.tolist(), good, strict=True)]
    return answers
