"""The unknown factors omega = 1 / r² of a model, and what follows once they are given.

The results are d = mu + own errors + loadings @ z. Each own error, and each z, has the precision omega of its factor.
Every function takes a batch of log omega, one set in each row, and works in the space of the z (Woodbury's identity).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from sceptical_cli.engines.correlated.parts import Parts, common_shift
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem

_FIXED = -1  # the owner of an error that no factor scales


class Gaussians(NamedTuple):
    """mu for each set of factors, before any bound cuts it."""

    mean: np.ndarray
    sd: np.ndarray
    log_p: np.ndarray  # the posterior density of that log omega, up to a constant


@dataclass(frozen=True, eq=False)
class Factors:
    problem: Problem
    parts: Parts
    sizes: dict[str, int]  # the model's variables that hold the factors, in order
    owner: np.ndarray  # the factor of each own error, then of each z
    delta: np.ndarray
    lam: np.ndarray

    @classmethod
    def of(cls, problem: Problem, parts: Parts, prior: Prior, variables: dict[str, int]) -> Factors | None:
        """From the sizes of a model's positive variables. None if it has no omega of the usual kind."""
        n, blocks, sizes = problem.n, len(parts.blocks), {}
        own, shared = np.full(n, _FIXED), np.full(blocks, _FIXED)
        if variables.get("omega") == n:
            own[:], sizes["omega"] = np.arange(n), n
        elif variables.get("omega") == 1:
            own[:], shared[:], sizes["omega"] = 0, 0, 1
        if variables.get("omega_shared") == blocks:
            shared[:], sizes["omega_shared"] = sum(sizes.values()) + np.arange(blocks), blocks
        priors = [prior] * sum(sizes.values())
        if problem.doubted:
            shared = np.append(shared, len(priors) + np.arange(len(problem.doubted)))
            priors += [source.prior(prior) for source in problem.doubted]
            sizes["omega_source"] = len(problem.doubted)
        if not sizes:
            return None
        delta, lam = np.array([(each.delta, each.lam) for each in priors]).T
        return cls(problem, parts, sizes, np.append(own, shared[parts.owner]), delta, lam)

    @cached_property
    def members(self) -> np.ndarray:
        """1 where an error (row) belongs to a factor (column)."""
        return (self.owner[:, None] == np.arange(len(self.delta))) * 1.0

    @cached_property
    def tail(self) -> float:
        """The likelihood falls as |mu|^(-tail), if that is 3 or less; else this is some number above 3.

        A far mu needs factors whose errors can shift all results alike. Each costs 2 delta, and each dimension 1.
        """
        errors = np.hstack([np.eye(self.problem.n), self.parts.loadings])
        small = [k for k, count in enumerate(self.members.sum(0)) if count <= 2]
        reach = {k: errors[:, self.owner == k].any(1) for k in small}
        tail = math.inf
        for chosen in (*combinations(small, 1), *combinations(small, 2)):
            if (reach[chosen[0]] | reach[chosen[-1]]).all():
                columns = errors[:, np.isin(self.owner, chosen)]
                if common_shift(columns) is not None:
                    tail = min(tail, 2 * self.delta[list(chosen)].sum() + np.linalg.matrix_rank(columns))
        return float(tail)

    def moments_of_r(self, k: int) -> int:
        """How many of the mean and the variance exist. Each error that the data can tell from mu adds 1/2 to delta."""
        columns = np.hstack([np.eye(self.problem.n), self.parts.loadings])[:, self.owner == k]
        hidden = not self.problem.confined and common_shift(columns) is not None
        shape = self.delta[k] + (np.linalg.matrix_rank(columns) - hidden) / 2
        return int(shape > 0.5) + int(shape > 1)

    def _precisions(self, log_omega: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Of each error, and the matrix that gives the z theirs once the results are known."""
        n, loadings = self.problem.n, self.parts.loadings
        precision = np.exp(log_omega @ self.members.T)
        precision[:, :n] /= self.parts.own
        matrix = (loadings.T * precision[:, None, :n]) @ loadings
        k = np.arange(loadings.shape[1])
        matrix[:, k, k] += precision[:, n:] + 1e-14 * matrix[:, k, k]  # rounding must not leave it singular
        return precision, matrix

    def _explain(self, precision: np.ndarray, matrix: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """The most probable errors (own, then z) behind each column of gaps = d - mu."""
        loadings = self.parts.loadings
        z = np.linalg.solve(matrix, loadings.T @ (precision[:, : self.problem.n, None] * gaps))
        return np.concatenate([gaps - loadings @ z, z], axis=1)

    def given(self, log_omega: np.ndarray) -> Gaussians:
        problem = self.problem
        precision, matrix = self._precisions(log_omega)
        errors = self._explain(precision, matrix, np.column_stack([np.ones(problem.n), problem.d]))
        of_one, of_d = errors[..., 0], errors[..., 1]
        prior_mean, prior_sd = problem.mu_prior or (0.0, math.inf)
        weight = np.vecdot(precision, of_one**2) + prior_sd**-2
        mean = (np.vecdot(precision, of_one * of_d) + prior_mean * prior_sd**-2) / weight
        chi2 = np.vecdot(precision, (of_d - mean[:, None] * of_one) ** 2) + ((mean - prior_mean) / prior_sd) ** 2
        log_det = np.linalg.slogdet(matrix).logabsdet - np.log(precision).sum(1) + np.log(weight)
        log_prior = log_omega @ self.delta - np.exp(log_omega) @ self.lam
        sd = weight**-0.5
        return Gaussians(mean, sd, log_prior - (chi2 + log_det) / 2 + log_mass_inside(problem, mean, sd))

    def improved(self, log_omega: np.ndarray, mu: np.ndarray) -> np.ndarray:
        """One step towards the most probable factors at these mu, by MacKay's rule."""
        loadings = self.parts.loadings
        precision, matrix = self._precisions(log_omega)
        errors = self._explain(precision, matrix, (self.problem.d - mu[:, None])[..., None])[..., 0]
        inverse = np.linalg.inv(matrix)
        variances = np.hstack([np.vecdot(loadings @ inverse, loadings), np.diagonal(inverse, axis1=1, axis2=2)])
        measured = np.clip(1 - precision * variances, 0, 1) @ self.members
        return np.log((self.delta + measured / 2) / self._rates(errors))

    def redrawn(self, log_omega: np.ndarray, given: Gaussians, rng: np.random.Generator) -> np.ndarray:
        """One sweep of Gibbs sampling: mu, then the errors, then the factors."""
        n, loadings = self.problem.n, self.parts.loadings
        precision, matrix = self._precisions(log_omega)
        guess = rng.standard_normal(precision.shape) / np.sqrt(precision)
        gaps = (
            self.problem.d - _draw_inside(self.problem, given, rng)[:, None] - guess[:, :n] - guess[:, n:] @ loadings.T
        )
        errors = guess + self._explain(precision, matrix, gaps[..., None])[..., 0]
        return np.log(rng.gamma(self.delta + self.members.sum(0) / 2, size=log_omega.shape) / self._rates(errors))

    def _rates(self, errors: np.ndarray) -> np.ndarray:
        stated = np.append(self.parts.own, np.ones(len(self.parts.owner)))
        return self.lam + (errors**2 / stated) @ self.members / 2


def _ends(problem: Problem, mean: np.ndarray, sd: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The log cdf at both bounds, and the sign that mirrors them into the lower tail, where it keeps its digits."""
    a, b = (problem.lower - mean) / sd, (problem.upper - mean) / sd
    mirrored = a > 0
    return log_ndtr(np.where(mirrored, -b, a)), log_ndtr(np.where(mirrored, -a, b)), np.where(mirrored, -1, 1)


def log_mass_inside(problem: Problem, mean: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """Of each Gaussian, between the bounds on mu."""
    low, high, _ = _ends(problem, mean, sd)
    return high + np.log(np.maximum(-np.expm1(low - high), 1e-300))


def _draw_inside(problem: Problem, given: Gaussians, rng: np.random.Generator) -> np.ndarray:
    low, high, sign = _ends(problem, given.mean, given.sd)
    z = ndtri_exp(high + np.log1p(rng.random(len(low)) * np.expm1(low - high)))
    return np.clip(given.mean + sign * given.sd * z, problem.lower, problem.upper)
