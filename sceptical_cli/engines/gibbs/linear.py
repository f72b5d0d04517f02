"""The model d = A mu + errors, in which unknown factors omega = 1 / r² scale the variances of the errors.

Given the factors, mu is Gaussian. Given mu and the errors, each omega is a gamma variable. The methods take many sets
of factors at once, as the rows of `log_omega`.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sceptical_cli.engines.gibbs import covariance, truncated
from sceptical_cli.engines.parts import Parts
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem

FIXED = -1  # the owner of an error that no factor scales
_LOG_OMEGA_RANGE = (-300.0, 50.0)  # beyond it the arithmetic would overflow, and the density counts as 0
_WORK_AT_ONCE = 5e7  # see LinearModel.work


class Fit(NamedTuple):
    """What follows from each set of factors. The Gaussian of mu is not yet cut by any bound."""

    log_omega: np.ndarray
    log_p: np.ndarray  # the posterior density of that log omega, up to a constant
    mean: np.ndarray
    spread: np.ndarray  # mu = mean + spread @ standard normal variables
    r: np.ndarray  # of each error
    root: np.ndarray  # see covariance.py

    @property
    def sd(self) -> np.ndarray:
        return np.sqrt((self.spread**2).sum(-1))


@dataclass(frozen=True, eq=False)
class LinearModel:
    """The errors are each result's own, and then the columns of `parts.loadings`."""

    problem: Problem
    parts: Parts
    sizes: dict[str, int]  # the variables of the PyMC model that hold the factors, in order
    owner: np.ndarray  # the factor of each error
    delta: np.ndarray
    lam: np.ndarray

    @classmethod
    def of(cls, problem: Problem, parts: Parts, prior: Prior, factors: str | None) -> LinearModel:
        """`factors` is as in `Family`. Each doubted source has a factor in any case."""
        n, blocks, sizes = problem.n, len(parts.blocks), {}
        own, shared = np.full(n, FIXED), np.full(blocks, FIXED)
        if factors == "common":
            own[:], shared[:], sizes["omega"] = 0, 0, 1
        elif factors:
            own[:], sizes["omega"] = np.arange(n), n
        if factors == "each" and blocks:
            shared[:], sizes["omega_shared"] = n + np.arange(blocks), blocks
        priors = [prior] * sum(sizes.values())
        if problem.doubted:
            shared = np.append(shared, len(priors) + np.arange(len(problem.doubted)))
            priors += [source.prior(prior) for source in problem.doubted]
            sizes["omega_source"] = len(problem.doubted)
        owner = np.append(np.where(parts.own > 0, own, FIXED), shared[parts.owner])
        return cls(problem, parts, sizes, owner, np.array([x.delta for x in priors]), np.array([x.lam for x in priors]))

    @cached_property
    def covariance(self) -> covariance.Covariance:
        return covariance.quickest(self.parts)

    @cached_property
    def work(self) -> float:
        """Of one fit, roughly, in multiplications. Limits are set by this count, so that no number depends on time."""
        n, quantities = self.problem.design.shape
        return 1000 + self.covariance.work + (n + len(self.owner)) * (60 + 10 * quantities + quantities**2 / 2)

    @cached_property
    def shape(self) -> np.ndarray:
        """Of each omega's gamma distribution, given the errors."""
        return self.delta + self._by_factor(np.ones((1, len(self.owner))))[0] / 2

    @cached_property
    def used_factors(self) -> np.ndarray:
        """A result with no own error keeps its place among the factors, but that factor scales nothing."""
        return np.setdiff1d(self.owner, [FIXED])

    @cached_property
    def shared_factors(self) -> np.ndarray:
        return np.setdiff1d(self.owner[self.problem.n :], [FIXED])

    def batches(self, sets: np.ndarray) -> list[np.ndarray]:
        """The rows, in runs whose fits take little memory."""
        return np.array_split(sets, max(min(int(len(sets) * self.work / _WORK_AT_ONCE), len(sets)), 1))

    def outline(self, log_omega: np.ndarray) -> Fit:
        """`fit` with empty roots, for more sets of factors than the memory could hold those of."""
        fits = [self.fit(batch)._replace(root=np.empty(0)) for batch in self.batches(log_omega)]
        return Fit(*map(np.concatenate, zip(*fits, strict=True)))

    def _by_factor(self, values: np.ndarray) -> np.ndarray:
        """Add up what is given for each error (last axis)."""
        scaled = np.flatnonzero(self.owner != FIXED)
        order = scaled[np.argsort(self.owner[scaled], kind="stable")]
        factors, first = np.unique(self.owner[order], return_index=True)
        sums = np.zeros((len(values), len(self.delta)))
        sums[:, factors] = np.add.reduceat(values[:, order], first, axis=1)
        return sums

    def fit(self, log_omega: np.ndarray) -> Fit:
        """Generalised least squares, with mu and the errors integrated out of the density."""
        problem, inside = self.problem, np.clip(log_omega, *_LOG_OMEGA_RANGE)
        r = np.where(self.owner == FIXED, 1.0, np.exp(-inside / 2)[:, self.owner])
        root = self.covariance.root(r)
        columns = self.covariance.whitened(r, root, np.column_stack([problem.design, problem.d]))
        if problem.mu_prior:  # it counts as one more result
            row = np.array([1.0, problem.mu_prior[0]]) / problem.mu_prior[1]
            columns = np.concatenate([columns, np.tile(row, (len(r), 1, 1))], axis=1)
        mean, spread, chi2 = _least_squares(columns[..., :-1], columns[..., -1])
        log_det = self.covariance.log_det(r, root) - 2 * np.log(np.abs(np.linalg.diagonal(spread))).sum(1)
        log_p = inside @ self.delta - np.exp(inside) @ self.lam - (chi2 + log_det) / 2
        if problem.bounds:
            log_p += truncated.log_mass(problem, mean[:, 0], spread[:, 0, 0])
        usable = (inside == log_omega).all(1) & np.isfinite(log_p)
        return Fit(inside, np.where(usable, log_p, -np.inf), mean, spread, r, root)

    def draw_mu(self, fit: Fit, rng: np.random.Generator) -> np.ndarray:
        if self.problem.bounds:
            return truncated.draw(self.problem, fit.mean, fit.sd, rng)
        return fit.mean + np.vecdot(fit.spread, rng.standard_normal(fit.mean.shape)[:, None])

    def draw_errors(self, fit: Fit, mu: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Draw the errors, given mu: any from their prior, corrected to add up to d - A mu. Each is in units of
        its stated size."""
        n, errors = self.problem.n, rng.standard_normal(fit.r.shape)
        sizes = errors * fit.r
        noise = sizes[:, :n] * self.covariance.own + sizes[:, n:] @ self.parts.loadings.T
        return sizes + fit.r * self.likeliest_errors(fit, mu, noise)

    def improved(self, log_omega: np.ndarray, mu: np.ndarray | None = None) -> np.ndarray:
        """One step towards the most probable log omega, by MacKay's rule. mu is by default the most probable one."""
        fit = self.fit(log_omega)
        mu = np.clip(fit.mean, self.problem.lower, self.problem.upper) if mu is None else mu
        measured = np.clip(self.covariance.measured(fit.r, fit.root), 0, 1)
        return np.log((self.delta + self._by_factor(measured) / 2) / self.rates(fit.r * self.likeliest_errors(fit, mu)))

    def trusting(self, mu: np.ndarray) -> np.ndarray:
        """The log omega with which each own error accounts for its result's distance from A mu."""
        squares = np.zeros((len(mu), len(self.owner)))
        gaps = self.problem.d - mu @ self.problem.design.T
        np.divide(gaps**2, self.parts.own, out=squares[:, : self.problem.n], where=self.parts.own > 0)
        return np.log(self.delta / (self.lam + self._by_factor(squares) / 2))

    def likeliest_errors(self, fit: Fit, mu: np.ndarray, noise: np.ndarray | float = 0.0) -> np.ndarray:
        """Those that add up to d - A mu - noise, each in units of its own sd."""
        gaps = self.problem.d - mu @ self.problem.design.T - noise
        return self.covariance.errors(fit.r, fit.root, gaps[..., None])[..., 0]

    def rates(self, errors: np.ndarray) -> np.ndarray:
        """Given the errors, omega ~ Gamma(shape, rate)."""
        return self.lam + self._by_factor(errors**2) / 2


def _least_squares(a: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For y = a mu + standard normal errors: the best mu, a triangular root of its covariance, and chi²."""
    # For one quantity the first form is the same as the second, and much quicker.
    spread = (a.mT @ a) ** -0.5 if a.shape[2] == 1 else np.linalg.inv(np.linalg.qr(a, mode="r"))
    mean = spread @ (spread.mT @ (a.mT @ y[..., None]))
    return mean[..., 0], spread, ((y - (a @ mean)[..., 0]) ** 2).sum(1)
