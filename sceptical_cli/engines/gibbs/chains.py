"""Many short chains of Gibbs sweeps and jumps, run side by side.

They sample the posterior times a tilt, which favours far values, and each draw has the weight 1 / tilt: see
docs/engines.md.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sceptical_cli.engines.gibbs.jumps import Centres
from sceptical_cli.engines.gibbs.linear import Fit
from sceptical_cli.engines.lines import Lines

GROUPS = 16  # of chains that start at the same point
_MOST_TILT = 1e10
_UNTILTED_SWEEPS = 8
_LEAST_IMPORTANCE = 1e-3  # of a mode in which chains start


class Sweeps(NamedTuple):
    """The first axis is the sweep, and the second the chain, except in the weighted sums over the chains."""

    weight: np.ndarray
    mean: np.ndarray  # of mu's Gaussian
    sd: np.ndarray
    mu: np.ndarray  # a draw from it
    log_omega: np.ndarray
    covariance_sum: np.ndarray  # of mu's Gaussian
    root_rate_sum: np.ndarray  # of each omega's gamma distribution
    rate_sum: np.ndarray


class Chains:
    def __init__(
        self, centres: Centres, size: int, readout: np.ndarray, *, tilted: np.ndarray, jump: bool, seed: int
    ) -> None:
        """Each group has `size` chains. `tilted` marks the elements of mu that have a variance."""
        self.centres, self.model, self.tilted, self.jump = centres, centres.model, tilted, jump
        self.readout, self.lines, model = readout, None, self.model
        if jump and readout.shape[1] > 1 and np.array_equal(model.owner[: model.problem.n], range(model.problem.n)):
            self.lines = Lines(model.problem.design, np.sqrt(model.parts.own))
        self.sweeps = 0
        self.rng = np.random.default_rng([seed, 2**32])  # apart from the streams of NUTS
        self.fit = self.model.fit(np.repeat(self._starts(), size, axis=0))
        # A step towards the bulk lowers the tilt, and is mostly rejected. So the tilt would hold a chain that starts
        # far out, where the posterior has nothing, for good: the chains must come in before it applies.
        self.variance = np.full(len(tilted), np.inf)
        for _ in range(_UNTILTED_SWEEPS):
            self.sweep()
        # Lines reach modes that the search has missed.
        self.variance = np.maximum(centres.variance, centres.squares(self.fit).mean(0) if self.lines else 0)

    def _starts(self) -> np.ndarray:
        """Half the groups start from the prior, and half in the modes, so that R-hat sees if the chains stay there."""
        model, centres = self.model, self.centres
        omega = self.rng.gamma(model.delta, 1 / model.lam, (GROUPS // 2, len(model.lam)))
        from_prior = np.log(np.maximum(omega, 1e-12))
        importance = centres.importance[: centres.mode_count]
        ranked = np.argsort(-importance)[: max(1, np.count_nonzero(importance > _LEAST_IMPORTANCE))]
        return np.vstack([from_prior, centres.log_omega[np.resize(ranked, GROUPS // 2)]])

    def _log_tilt(self, fit: Fit) -> np.ndarray:
        squares = (self.centres.squares(fit) / self.variance)[:, self.tilted]
        return np.log1p(np.minimum(squares.sum(1) / max(squares.shape[1], 1), _MOST_TILT))

    def _move(self, proposal: Fit, log_ratio: np.ndarray) -> None:
        """Metropolis, for a proposal that has this log acceptance ratio without the tilt."""
        log_ratio = log_ratio + self._log_tilt(proposal) - self._log_tilt(self.fit)
        taken = (log_ratio > -self.rng.exponential(size=len(log_ratio))) & (proposal.log_p > -np.inf)
        for old, new in zip(self.fit, proposal, strict=True):
            new[~taken] = old[~taken]
        self.fit = proposal

    def _along_lines(self, lines: Lines, gaps: np.ndarray) -> None:
        """Metropolis moves of mu, which change the own errors `gaps`. With omega integrated out, each is a t."""
        shape, lam = self.model.shape[0], self.model.lam[0]
        for _ in range(self.readout.shape[1]):
            _, new, log_hastings = lines.propose(gaps, self.rng)
            log_ratio = log_hastings + shape * np.log((2 * lam + gaps**2) / (2 * lam + new**2)).sum(1)
            taken = log_ratio > -self.rng.exponential(size=len(gaps))
            gaps[taken] = new[taken]

    def sweep(self) -> Sweeps:
        """Draw mu, then the errors, then the factors; and try a jump. Returns where the chains were."""
        model, fit, rng = self.model, self.fit, self.rng
        mu = model.draw_mu(fit, rng)
        errors = model.draw_errors(fit, mu, rng)
        if self.lines:
            self._along_lines(self.lines, errors[:, : model.problem.n])
        rates, spread = model.rates(errors), self.readout @ fit.spread
        weight = np.exp(-self._log_tilt(fit))
        sums = (np.tensordot(weight, x, 1) for x in (spread @ spread.mT, np.sqrt(rates), rates))
        mean, sd = fit.mean @ self.readout.T, np.linalg.norm(spread, axis=-1)
        record = Sweeps(weight, mean, sd, mu @ self.readout.T, fit.log_omega.astype(np.float32), *sums)

        self._move(model.fit(np.log(rng.standard_gamma(model.shape, rates.shape) / rates)), np.zeros(len(mu)))
        self.sweeps += 1
        # With only one centre a jump is a mere step of a shared factor, which is not worth its cost in every sweep.
        if self.jump and (len(self.centres.log_omega) > 1 or self.sweeps % 2):
            log_omega, log_hastings, _, _ = self.centres.propose(self.fit.log_omega, rng)
            proposal = model.fit(log_omega)
            self._move(proposal, proposal.log_p - self.fit.log_p + log_hastings)
        return record
