"""Proposals that move several quantities along a line, to where one of the results is fitted.

Each line holds fixed as many results as it can. If a, b and a - b disagree, any of the three may be wrong, and a line
shifts mu so that another of them takes the disagreement. docs/engines.md has the Hastings ratio.
"""

from __future__ import annotations

import numpy as np

_ROUNDING = 1e-10
_BASES = 20  # sets of results that determine the quantities; each gives one line for each quantity


class Lines:
    """Gaps are (d - A x) / widths. The first axis of every argument is the chain."""

    def __init__(self, design: np.ndarray, widths: np.ndarray) -> None:
        levers = design / widths[:, None]
        self.directions = _directions(levers)
        self.shifts = self.directions @ levers.T
        # Half the proposals treat alike all the results that a line moves, and half prefer the precise ones.
        moved, roots = np.abs(self.shifts) > _ROUNDING, np.sqrt(np.abs(self.shifts))
        chances = moved / moved.sum(1, keepdims=True) + roots / roots.sum(1, keepdims=True)
        self.cumulative, self.heights = chances.cumsum(1), chances * np.abs(self.shifts)

    def propose(self, gaps: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The step in x, the new gaps, and the log Hastings ratio. One result's new gap is a Cauchy variable."""
        chains = len(gaps)
        line = rng.integers(len(self.shifts), size=chains)
        cumulative, heights = self.cumulative[line], self.heights[line]
        fitted = (cumulative <= cumulative[:, -1:] * rng.random((chains, 1))).sum(1)
        length = ((gaps[np.arange(chains), fitted] - rng.standard_cauchy(chains)) / self.shifts[line, fitted])[:, None]
        new = gaps - length * self.shifts[line]
        back, forth = np.vecdot(heights, 1 / (1 + gaps**2)), np.vecdot(heights, 1 / (1 + new**2))
        return length * self.directions[line], new, np.log(back / forth)


def _directions(levers: np.ndarray) -> np.ndarray:
    """Exchange the results of a basis at random, as the simplex method does, preferring the precise ones."""
    rng, count = np.random.default_rng(0), levers.shape[1]
    lines, found = np.diag(1 / np.abs(levers).max(0)), []
    for _ in range(_BASES):
        found.append(lines)
        for k in rng.permutation(count):
            sizes = np.abs(levers @ lines[k])
            moves = lines @ levers[rng.choice(len(sizes), p=sizes / sizes.sum())]
            shares = moves / moves[k]
            shares[k] = 0
            lines = lines - np.outer(shares, lines[k])
            lines /= np.abs(lines @ levers.T).max(1, keepdims=True)
    return np.vstack(found)
