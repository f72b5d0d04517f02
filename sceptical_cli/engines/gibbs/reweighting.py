"""The combination without one result, from the draws of all results with new weights: see docs/engines.md."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sceptical_cli.engines.exact.density import moments_of
from sceptical_cli.engines.gibbs import left_out, moments
from sceptical_cli.engines.gibbs.linear import FIXED, LinearModel
from sceptical_cli.engines.gibbs.posterior import GibbsPosterior
from sceptical_cli.engines.parts import Parts
from sceptical_cli.engines.report import MIN_ESS
from sceptical_cli.numerics.logs import log_sum, normalised
from sceptical_cli.process.quiet import one_blas_thread
from sceptical_cli.question.problem import Problem

DRAWS = 3000
MAX_PARETO_K = 0.7
_RARELY_VISITED = 30  # the rest give such a centre so many times the importance that all results give it
_MOST_MISSED = 0.02  # the share that such centres may have


class Rest(NamedTuple):
    """In the scaled units of all results."""

    mean: float
    sd: float
    difference_sd: float  # of the result less that mean


class Reweighting:
    """Its arrays hold the draws and then the centres, which show what the draws have missed."""

    def __init__(self, posterior: GibbsPosterior, *, level: bool) -> None:
        """`level` is as in `Parts.of`."""
        self.centres, self.model, self.level = posterior.centres, posterior.centres.model, level
        draws, weights = posterior.some_draws(DRAWS)
        self.count, self.log_omega = len(draws), np.vstack([draws, self.centres.log_omega])
        with one_blas_thread(), np.errstate(all="ignore"):
            self.log_base = np.append(np.log(weights), self.centres.log_mass) - self.model.outline(self.log_omega).log_p

    def without(self, i: int, rest: Problem) -> Rest | None:
        """None where the weights fail, where the rest have no sd, and with bounds, which `_log_own_density` ignores."""
        if self.model.problem.bounds:
            return None
        with one_blas_thread(), np.errstate(all="ignore"):
            alone = _split_afresh(self.model, i, rest, self.level)
            if alone is None or moments_of(alone.problem, moments.tails(alone, np.eye(1))[0]) < 2:
                return None
            fit, expected = alone.outline(self.log_omega), left_out.expected(self.model, i, self.log_omega)
            frame, unit = self.model.problem.frame, float(rest.frame.scale / self.model.problem.frame.scale)
            mu, sd = frame.to_scaled(rest.frame.origin) + unit * fit.mean[:, 0], unit * fit.sd[:, 0]
            log_base = self.log_base + self._log_own_density(i, expected)
            mean = float(normalised((log_base + fit.log_p)[: self.count]) @ mu[: self.count])
            variance = self._average((mu - mean) ** 2 + sd**2, log_base + fit.log_p)
            squares = left_out.own_variance(self.model, i) + expected.squares(mean)
            difference_variance = self._average(squares, log_base + expected.log_p)
        return Rest(mean, variance**0.5, difference_variance**0.5) if variance and difference_variance else None

    def _log_own_density(self, i: int, expected: left_out.Expected) -> np.ndarray | float:
        """Of result i's log omega given the other factors, over its prior. With it, that omega drops out."""
        model, k = self.model, self.model.owner[i]
        if k == FIXED or np.count_nonzero(model.owner == k) > 1:
            return 0.0

        def log_likelihood(log_omega: np.ndarray) -> np.ndarray:
            variance = expected.variance + model.parts.own[i] * np.exp(-log_omega)
            return -(np.log(variance) + (model.problem.d[i] - expected.mean) ** 2 / variance) / 2

        drawn, step = self.log_omega[:, k], model.shape[k] ** -0.5
        grid = np.arange(drawn.min() - 6 * step, drawn.max() + 3 * step, step)[:, None]
        log_prior = model.delta[k] * grid - model.lam[k] * np.exp(grid)
        return log_likelihood(drawn) - log_sum(log_prior + log_likelihood(grid))

    def _average(self, squares: np.ndarray, log_weights: np.ndarray) -> float | None:
        """Over the draws. None if a few draws decide it, or centres that the chains have seldom or never visited."""
        weights, masses = map(normalised, np.split(log_weights, [self.count]))
        average = float(weights @ squares[: self.count])
        shares = np.append(weights, masses) * (1 + squares / average) / 2  # half of the mass, half of the average
        of_draws, of_centres = np.split(shares, [self.count])
        missed = of_centres[of_centres > _RARELY_VISITED * self.centres.importance].sum()
        enough = (of_draws**2).sum() < 1 / MIN_ESS and pareto_k(weights) < MAX_PARETO_K
        return average if enough and missed < _MOST_MISSED else None


def _split_afresh(model: LinearModel, i: int, problem: Problem, level: bool) -> LinearModel | None:
    """The rest, with the errors that a run on them alone would give them, but with the factors of `model`.

    Each block takes the factor of the block that it comes from. None if a block has fallen into two.
    """
    others, old = np.flatnonzero(np.arange(model.problem.n) != i), model.parts
    parts, origins = Parts.of(problem, level=level), []
    for rows, source in zip(parts.blocks, parts.sources, strict=True):
        overlaps = {k: np.isin(others[rows], old.blocks[k]).sum() for k, x in enumerate(old.sources) if x == source}
        origins.append(max(overlaps, key=overlaps.__getitem__, default=None))
    doubted = [source.name for source in model.problem.doubted]
    origins += [len(old.blocks) + doubted.index(source.name) for source in problem.doubted]
    if None in origins or len(set(origins)) < len(origins) or not np.array_equal(parts.own > 0, old.own[others] > 0):
        return None
    factor_of = dict(zip(old.owner, model.owner[model.problem.n :], strict=True))
    owner = np.array([*model.owner[others], *(factor_of[origins[block]] for block in parts.owner)])
    return replace(model, problem=problem, parts=parts, owner=owner)


def pareto_k(weights: np.ndarray) -> float:
    """The shape of a generalised Pareto distribution fitted to the largest weights. Their mean exists for k < 1.

    J. Zhang and M. A. Stephens, Technometrics 51, 316; A. Vehtari and others, arXiv:1507.02646.
    """
    size = int(min(len(weights) / 5, 3 * len(weights) ** 0.5))
    largest = np.sort(weights)[-size - 1 :]
    excess, count = largest[1:] - largest[0], 30 + int(size**0.5)
    theta = 1 / excess[-1] + (1 - np.sqrt(count / (np.arange(count) + 0.5))) / (3 * excess[int(size / 4 - 0.5)])
    k = np.log1p(-theta[:, None] * excess).mean(1)
    best = normalised(size * (np.log(-theta / k) - k - 1)) @ theta
    return float(np.log1p(-best * excess).mean())
