"""The Metropolis jump that carries a chain between separated modes, which NUTS alone never leaves.

mu' is drawn from a mixture of Cauchy densities, whatever the present mu, and accepted on the model's own
log-probability. The mixture is made from the data and the chain's own tuning draws, never from the exact engine.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sceptical_cli.engines.nuts.bounds import Bounds
from sceptical_cli.engines.nuts.shifts import Guide
from sceptical_cli.engines.nuts.target import Target
from sceptical_cli.methods.weighted import weighted
from sceptical_cli.question.problem import Problem

TRIES = 3  # for each guide, after each NUTS step
_LEARNED_SHARE = 0.8
_LEARNED_PARTS = 16


@dataclass(frozen=True, eq=False)
class Mixture:
    centres: np.ndarray
    widths: np.ndarray
    shares: np.ndarray

    @classmethod
    def at_data(cls, problem: Problem) -> Mixture:
        """Mostly at the results; also at their average, at the bounds and at the prior, where the mass may be."""
        best = weighted(problem)
        others = [(best.mean, best.sd), *((bound, best.sd / 3) for bound in problem.bounds)]
        centres, widths = np.transpose([*others, problem.mu_prior] if problem.mu_prior else others)
        shares = np.append(np.full(problem.n, 0.8 / problem.n), np.full(len(centres), 0.2 / len(centres)))
        return cls(np.append(problem.d, centres), np.append(problem.s, widths), shares)

    def joined_with(self, draws: np.ndarray) -> Mixture:
        """Add a part for each slice of these draws. The parts at the data stay, for modes not yet visited."""
        low, middle, high = np.quantile(
            draws, (np.arange(_LEARNED_PARTS) + np.array([[0], [0.5], [1]])) / _LEARNED_PARTS
        )
        widths = np.minimum(middle - low, high - middle) * 1.5
        if not (widths > 0).all():
            return self
        shares = np.append(self.shares * (1 - _LEARNED_SHARE), np.full(_LEARNED_PARTS, _LEARNED_SHARE / _LEARNED_PARTS))
        return Mixture(np.append(self.centres, middle), np.append(self.widths, widths), shares)

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        k = rng.choice(len(self.shares), size, p=self.shares)
        return self.centres[k] + self.widths[k] * rng.standard_cauchy(size)

    def log_pdf(self, mu: np.ndarray) -> np.ndarray:
        """Up to a constant."""
        return np.log((self.widths / (self.widths**2 + (mu[..., None] - self.centres) ** 2)) @ self.shares)


class Jump:
    def __init__(
        self,
        target: Target,
        bounds: Bounds,
        guides: list[Guide],
        mixture: Mixture,
        rng: np.random.Generator,
        shape: float | None = None,
    ) -> None:
        """With a `shape`, omega is not carried along but proposed afresh: a gamma variable times its guide."""
        self.target, self.bounds, self.guides, self.rng, self.shape = target, bounds, guides, rng, shape
        self.propose_from(mixture)

    def propose_from(self, mixture: Mixture) -> None:
        self.mixture = mixture
        self.proposals = [self._proposals(guide) for guide in self.guides]

    def log_proposal(self, x: float) -> float:
        """The density of proposals in the free coordinate."""
        return float(self.mixture.log_pdf(np.asarray(self.bounds.to_mu(x))) + self.bounds.log_slope(x))

    def _proposals(self, guide: Guide) -> Iterator[tuple[float, np.ndarray, float, float]]:
        """They do not depend on the chain: x, the guide there, log_proposal, and -log of the number that decides."""
        size = max(8, 2**16 // (len(self.mixture.shares) + self.target.start.data.size))
        while True:
            mu = self.mixture.draw(self.rng, size)
            x = self.bounds.to_x(mu)
            log_q, luck = self.mixture.log_pdf(mu) + self.bounds.log_slope(x), self.rng.exponential(size=size)
            q = guide(mu)
            if self.shape:
                offsets = np.log(self.rng.gamma(self.shape, 1 / self.shape, (size, len(self.target.omega))))
                q[:, self.target.omega] += offsets
                log_q += _log_density(offsets, self.shape)
            yield from zip(x.tolist(), q, log_q.tolist(), luck.tolist(), strict=True)

    def step(self, q: np.ndarray, logp: float) -> tuple[np.ndarray, float]:
        for guide, proposals in zip(self.guides, self.proposals, strict=True):
            residual, score = q - guide(np.asarray(self.bounds.to_mu(q[0]))), logp - self.log_proposal(q[0])
            if self.shape:
                score -= _log_density(residual[self.target.omega], self.shape)
                residual[self.target.omega] = 0
            for _ in range(TRIES):
                x, typical, log_q, luck = next(proposals)
                trial = residual + typical
                trial[0] = x
                if (trial_logp := self.target.logp_if_above(trial, score + log_q - luck)) is not None:
                    q, logp, score = trial, trial_logp, trial_logp - log_q
        return q, logp


def _log_density(offsets: np.ndarray, shape: float) -> np.ndarray:
    """Of the logs of gamma variables with mean 1 (last axis), up to a constant."""
    return shape * (offsets - np.exp(offsets)).sum(-1)
