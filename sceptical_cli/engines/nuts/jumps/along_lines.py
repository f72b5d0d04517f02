"""The jump for several quantities."""

from __future__ import annotations

import numpy as np

from sceptical_cli.engines.lines import Lines
from sceptical_cli.engines.nuts.graphs.target import Target
from sceptical_cli.question.problem import Problem


class LineJump:
    """Along a line, with each omega shifted to suit its new gap. It is accepted on the PyMC model's own probability."""

    def __init__(self, target: Target, problem: Problem, lines: Lines, lam: float, rng: np.random.Generator) -> None:
        self.target, self.problem, self.lines, self.lam, self.rng = target, problem, lines, lam, rng
        self.count = problem.design.shape[1]

    def step(self, q: np.ndarray, logp: float) -> tuple[np.ndarray, float]:
        problem, x, omega = self.problem, slice(self.count), self.target.log_places["omega"]
        gaps = (problem.d - problem.design @ q[x]) / problem.s
        for _ in range(max(2, 2 * self.count // 3)):
            [step], [new], [log_hastings] = self.lines.propose(gaps[None], self.rng)
            trial = q.copy()
            trial[x] += step
            trial[omega] += np.log((2 * self.lam + gaps**2) / (2 * self.lam + new**2))
            threshold = logp - log_hastings - self.rng.exponential()
            if (trial_logp := self.target.logp_if_above(trial, threshold)) is not None:
                q, logp, gaps = trial, trial_logp, new
        return q, logp
