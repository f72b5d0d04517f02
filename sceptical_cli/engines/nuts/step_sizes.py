"""A step size along mu for each mode, since modes may differ a thousandfold in width: see docs/engines.md."""

from __future__ import annotations

from bisect import bisect
from dataclasses import dataclass

import numpy as np

from sceptical_cli.engines.gibbs.jumps import Centres
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem

_RATIO = 4.0  # every stretch is a power of this
_APART = 15.0  # with several quantities, modes whose widths differ by less share a step size
_LEAST_IMPORTANCE = 1e-4
_BLOWN_UP = 4.0  # an r
_MOST_RESULTS = 30  # modes are sought around the most precise ones


@dataclass(frozen=True)
class StepSizes:
    """Between each two edges the step is so many times as long as the tuned one."""

    edges: tuple[float, ...] = ()
    stretches: tuple[float, ...] = (1.0,)

    @classmethod
    def of(cls, problem: Problem, prior: Prior) -> StepSizes:
        """A mode's width is the sd that mu has at its peak, when each omega_i takes its typical value there."""
        chosen = np.argsort(problem.s)[:_MOST_RESULTS, None]
        steps = 2.0 ** np.arange(45)
        mu = np.unique(problem.d[chosen] + problem.s[chosen] * np.concatenate([-steps, [0], steps]))
        height, precision = np.zeros(len(mu)), np.zeros(len(mu))
        for rows in problem.blocks(2**20 // len(mu)):
            rate = prior.lam + rows.pulls(mu) ** 2 / 2
            height -= (prior.delta + 0.5) * np.log(rate).sum(-1)
            precision += (1 / rate) @ rows.s**-2
        valleys = 1 + np.flatnonzero((height[1:-1] < height[:-2]) & (height[1:-1] <= height[2:]))
        peaks = [basin[height[basin].argmax()] for basin in np.split(np.arange(len(mu)), valleys)]
        width = precision[peaks] ** -0.5
        stretches = _RATIO ** np.floor(np.log(width / width.min()) / np.log(_RATIO))
        return cls(tuple(mu[valleys].tolist()), tuple(stretches.tolist()))

    def stretch(self, mu: float) -> float:
        return self.stretches[bisect(self.edges, mu)]


class JointStepSizes:
    """The same for several unknowns. The step along each follows the width that the results' omega leave it."""

    def __init__(self, problem: Problem, modes: Centres) -> None:
        self.squares = (problem.design / problem.s[:, None]) ** 2
        important = np.flatnonzero(modes.importance[: modes.mode_count] > _LEAST_IMPORTANCE)
        omega = np.exp(modes.log_omega[important, : problem.n])
        # Where only blown-up errors hold an unknown, it lies on a bridge between modes, and paths leave that at once.
        precisions = np.where(omega > _BLOWN_UP**-2, omega, 0) @ self.squares
        self.ladders = []
        for own in precisions.T:
            widths = np.sort(own[own > 0] ** -0.5).tolist() or [1.0]
            rungs = widths[:1]
            for width in widths:
                if width > _APART * rungs[-1]:
                    rungs.append(width)
            ladder = np.array(rungs)
            self.ladders.append(StepSizes(tuple(ladder[1:] / 3), tuple(ladder / ladder[0])))

    @property
    def several(self) -> bool:
        return any(steps.edges for steps in self.ladders)

    def stretch(self, log_omega: np.ndarray) -> tuple[float, ...]:
        widths = (np.exp(log_omega) @ self.squares) ** -0.5
        return tuple(steps.stretch(width) for steps, width in zip(self.ladders, widths.tolist(), strict=True))
