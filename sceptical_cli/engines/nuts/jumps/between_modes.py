"""The jump for correlated results: between the Gibbs engine's modes of the factors, with mu taken along."""

from __future__ import annotations

import numpy as np

from sceptical_cli.engines.gibbs.jumps import Centres
from sceptical_cli.engines.nuts.bounds import Bounds
from sceptical_cli.engines.nuts.graphs.target import Target

_TRIES = 2  # after each NUTS step


class ModeJump:
    def __init__(self, target: Target, bounds: Bounds, centres: Centres, rng: np.random.Generator) -> None:
        self.target, self.bounds, self.centres, self.rng = target, bounds, centres, rng
        self.place = np.concatenate([target.log_places[name] for name in centres.model.sizes])
        self.mu = slice(centres.mean.shape[1])
        self.whiten = np.linalg.inv(centres.spread)
        self.log_volume = np.linalg.slogdet(centres.spread).logabsdet

    def step(self, q: np.ndarray, logp: float) -> tuple[np.ndarray, float]:
        centres, bounds, mu = self.centres, self.bounds, self.mu
        for _ in range(_TRIES):
            [log_omega], [log_hastings], [here], [there] = centres.propose(q[None, self.place], self.rng)
            pull = self.whiten[here] @ (bounds.to_mu(q[mu]) - centres.mean[here])
            trial = q.copy()
            trial[self.place], trial[mu] = log_omega, bounds.to_x(centres.mean[there] + centres.spread[there] @ pull)
            log_jacobian = self.log_volume[there] - self.log_volume[here]
            log_jacobian += bounds.log_slope(q[0]) - bounds.log_slope(trial[0])
            threshold = logp - log_hastings - log_jacobian - self.rng.exponential()
            if (trial_logp := self.target.logp_if_above(trial, threshold)) is not None:
                q, logp = trial, trial_logp
        return q, logp
