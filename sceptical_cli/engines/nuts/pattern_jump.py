"""The jump for correlated results: from one pattern of the factors to another, with mu taken along."""

from __future__ import annotations

import math

import numpy as np

from sceptical_cli.engines.correlated.patterns import Patterns
from sceptical_cli.engines.nuts.bounds import Bounds
from sceptical_cli.engines.nuts.target import Target

_TRIES = 2  # after each NUTS step


class PatternJump:
    def __init__(self, target: Target, bounds: Bounds, patterns: Patterns, rng: np.random.Generator) -> None:
        self.target, self.bounds, self.patterns, self.rng = target, bounds, patterns, rng
        self.place = np.concatenate([target.log_places[name] for name in patterns.factors.sizes])
        self.chosen: list[int] = []

    def step(self, q: np.ndarray, logp: float) -> tuple[np.ndarray, float]:
        patterns, bounds = self.patterns, self.bounds
        nearest, log_q = patterns.locate(q[self.place], self.rng)
        here = int(nearest)
        for _ in range(_TRIES):
            self.chosen = self.chosen or patterns.choose(1000, self.rng).tolist()
            there = self.chosen.pop()
            if there == here:
                continue
            stretch = patterns.sd[there] / patterns.sd[here]
            trial = q.copy()
            trial[0] = bounds.to_x(patterns.mean[there] + stretch * (bounds.to_mu(q[0]) - patterns.mean[here]))
            trial[self.place] += patterns.log_omega[there] - patterns.log_omega[here]
            trial_log_q = patterns.locate(trial[self.place], self.rng)[1]
            log_jacobian = math.log(stretch) + bounds.log_slope(q[0]) - bounds.log_slope(trial[0])
            threshold = logp - log_q + trial_log_q - log_jacobian - self.rng.exponential()
            if (trial_logp := self.target.logp_if_above(trial, threshold)) is not None:
                q, logp, here, log_q = trial, trial_logp, there, trial_log_q
        return q, logp
