"""The jump to a new mu, proposed by a mixture of Cauchy densities at the data and the chain's own tuning draws."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from sceptical_cli.engines.nuts.bounds import Bounds
from sceptical_cli.engines.nuts.graphs.target import Target
from sceptical_cli.engines.nuts.jumps.shifts import Centre, LogGamma
from sceptical_cli.methods.weighted import weighted
from sceptical_cli.question.problem import Problem

_TRIES = 3  # proposals in each step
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
    """A Metropolis-Hastings move to q' = q + centre(mu') - centre(mu), with mu' drawn from the mixture."""

    def __init__(
        self,
        target: Target,
        problem: Problem,
        centre: Centre,
        tune: int,
        rng: np.random.Generator,
        redrawn: LogGamma | None = None,
    ) -> None:
        """The `redrawn` coordinates are proposed afresh about their centre. The mixture adapts in `tune` steps."""
        self.target, self.centre, self.tune, self.rng, self.redrawn = target, centre, tune, rng, redrawn
        self.bounds = Bounds.between(problem.lower, problem.upper)
        self.mixture = self.at_data = Mixture.at_data(problem)
        self.proposals = self._proposals()
        self.visited: list[float] = []

    def step(self, q: np.ndarray, logp: float) -> tuple[np.ndarray, float]:
        mu = np.asarray(self.bounds.to_mu(q[0]))
        if len(self.visited) < self.tune:
            self._adapt(float(mu))
        residual = q - self.centre(mu)
        log_weight = logp - self.mixture.log_pdf(mu) - self.bounds.log_slope(q[0])  # posterior over proposal
        if self.redrawn:
            log_weight -= self.redrawn.log_pdf(residual[self.redrawn.place])
            residual[self.redrawn.place] = 0
        for x, others, log_proposal, log_uniform in islice(self.proposals, _TRIES):
            trial = residual + others
            trial[0] = x
            trial_logp = self.target.logp_if_above(trial, log_weight + log_proposal + log_uniform)
            if trial_logp is not None:
                q, logp, log_weight = trial, trial_logp, trial_logp - log_proposal
        return q, logp

    def _adapt(self, mu: float) -> None:
        self.visited.append(mu)
        count = len(self.visited)
        if count >= 50 and count in (self.tune // 3, self.tune):
            self.mixture = self.at_data.joined_with(np.array(self.visited[count // 5 :]))
            self.proposals = self._proposals()

    def _proposals(self) -> Iterator[tuple[float, np.ndarray, float, float]]:
        """They do not depend on the chain, so they are drawn in batches. x is mu's free coordinate."""
        size = max(8, 2**16 // (len(self.mixture.shares) + self.target.start.size))
        while True:
            mu = self.mixture.draw(self.rng, size)
            x, others = self.bounds.to_x(mu), self.centre(mu)
            log_proposal = self.mixture.log_pdf(mu) + self.bounds.log_slope(x)
            if self.redrawn:
                offsets = self.redrawn.draw(self.rng, size)
                others[:, self.redrawn.place] += offsets
                log_proposal += self.redrawn.log_pdf(offsets)
            log_uniform = -self.rng.exponential(size=size)
            yield from zip(x.tolist(), others, log_proposal.tolist(), log_uniform.tolist(), strict=True)
