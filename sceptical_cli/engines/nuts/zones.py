"""Zones of mu, each with its own step along mu.

A very precise result that disagrees with the rest makes one mode a thousand times narrower than the other. No one
step suits both: NUTS would diverge in the first or crawl in the second. So the step along mu is stretched by the
zone that it starts in, and a move that ends in a zone with another stretch is rejected, which keeps detailed
balance. The jump carries the chain between zones.
"""

from __future__ import annotations

from bisect import bisect
from dataclasses import dataclass

import numpy as np

from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem

_RATIO = 4.0  # between the stretches of neighbouring zones
_MOST_RESULTS = 30  # the most precise ones get zones of their own


@dataclass(frozen=True)
class Zones:
    edges: tuple[float, ...] = ()
    stretches: tuple[float, ...] = (1.0,)

    @classmethod
    def of(cls, problem: Problem, prior: Prior) -> Zones:
        """By the sd that mu has when each omega_i takes its typical value there."""
        chosen = np.argsort(problem.s)[:_MOST_RESULTS, None]
        steps = 2.0 ** np.arange(45)
        mu = np.unique(problem.d[chosen] + problem.s[chosen] * np.concatenate([-steps, [0], steps]))
        blocks = problem.blocks(2**20 // len(mu))
        width = np.sum([1 / (prior.lam + rows.pulls(mu) ** 2 / 2) @ rows.s**-2 for rows in blocks], axis=0) ** -0.5
        # The tails get no zones of their own: a path from there falls inwards, where a long step would diverge.
        width = np.minimum(width, width[(mu >= problem.d.min()) & (mu <= problem.d.max())].max())
        stretch = _RATIO ** np.floor(np.log(width / width.min()) / np.log(_RATIO))
        changes = np.flatnonzero(np.diff(stretch))
        return cls(tuple(((mu[changes] + mu[changes + 1]) / 2).tolist()), (stretch[0], *stretch[changes + 1].tolist()))

    def stretch(self, mu: float) -> float:
        return self.stretches[bisect(self.edges, mu)]
