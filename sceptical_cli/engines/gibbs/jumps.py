"""Metropolis jumps between the modes of the factors: see docs/engines.md.

A jump keeps a chain's offset from the centre that it is near, and puts it on another centre. The centres are the modes,
and points in their tails.
"""

from __future__ import annotations

import numpy as np

from sceptical_cli.engines.gibbs import modes
from sceptical_cli.engines.gibbs.linear import Fit, LinearModel
from sceptical_cli.numerics.logs import log_sum, normalised


class Centres:
    def __init__(self, model: LinearModel) -> None:
        self.model, self.shape = model, modes.kernel_shape(model)
        found = modes.find(model)
        self.mode_count = len(found)  # the first so many centres
        self.log_omega = modes.distinct(model, np.vstack([found, modes.tails(model, found)]))
        self._slopes = -(self.shape * np.exp(-self.log_omega)).T

        fit, problem = model.outline(self.log_omega), model.problem
        self.mean, self.spread = np.clip(fit.mean, problem.lower, problem.upper), fit.spread
        kernels = self._log_kernels(self.log_omega)
        overlap = np.exp(np.minimum(kernels - np.diag(kernels)[:, None], 0)).sum(1)
        self.log_mass = log_mass = fit.log_p - np.log(overlap)

        # Roughly the posterior's mean and variance of mu.
        self.middle = normalised(log_mass) @ self.mean
        self.variance = normalised(log_mass) @ self.squares(fit)
        by_variance = normalised(log_mass + np.log((self.squares(fit) / self.variance).mean(1)))
        # Proposal weights: 40% posterior mass, 40% share of the variance, and 20% a flattened mass, so that rare modes
        # are visited.
        self.importance = (normalised(log_mass) + by_variance) / 2
        self.weights = 0.8 * self.importance + 0.2 * normalised(log_mass / 4)
        self._log_weights = np.log(self.weights + 1e-300)

    def squares(self, fit: Fit) -> np.ndarray:
        """Roughly the mean square of mu - middle, given each set of factors."""
        lower, upper = self.model.problem.lower, self.model.problem.upper
        return (np.clip(fit.mean, lower, upper) - self.middle) ** 2 + np.minimum(fit.sd, upper - lower) ** 2

    def _log_kernels(self, log_omega: np.ndarray) -> np.ndarray:
        """Of each centre (last axis), less a term that is the same for all."""
        return np.exp(log_omega) @ self._slopes - self.log_omega @ self.shape

    def _log_nearness(self, log_omega: np.ndarray) -> np.ndarray:
        """The probabilities with which a set of factors is assigned to each centre."""
        logs = self._log_kernels(log_omega) + self._log_weights
        return logs - log_sum(logs.T)[:, None]

    def propose(
        self, log_omega: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """For each set of factors: the proposal, its log Hastings ratio, and the centres that it goes from and to.

        Where those are the same, one shared factor takes a random step. Gibbs sampling moves a factor slowly if it has
        many errors of which the data say little.
        """
        rows, nearness = np.arange(len(log_omega)), self._log_nearness(log_omega)
        source = _pick(np.exp(nearness).cumsum(1), rng)
        target = _pick(np.broadcast_to(self.weights.cumsum(), nearness.shape), rng)
        proposal = log_omega - self.log_omega[source] + self.log_omega[target]
        if (shared := self.model.shared_factors).size:
            stayed = rows[source == target]
            proposal[stayed, shared[rng.integers(len(shared), size=len(stayed))]] += rng.normal(0, 1.5, len(stayed))
        back = self._log_nearness(proposal)[rows, target] + self._log_weights[source]
        return proposal, back - nearness[rows, source] - self._log_weights[target], source, target


def _pick(cumulative: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """An index for each row of cumulative probabilities."""
    return (cumulative < cumulative[:, -1:] * rng.random((len(cumulative), 1))).sum(1)
