"""Signs that a combination says more than is known. Each has a word in the JSON and a sentence in the text."""

from __future__ import annotations

import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from sceptical_cli.answers.posterior import Posterior
from sceptical_cli.engines import gibbs
from sceptical_cli.engines.distribution import Distribution
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.families.sceptical import Sceptical
from sceptical_cli.engines.gibbs.jumps import Centres
from sceptical_cli.engines.gibbs.linear import LinearModel
from sceptical_cli.engines.parts import Parts
from sceptical_cli.numerics.gamma import chi2_p_value
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem, networks

_OUTLIERS = 2  # that many results may lie anywhere without making a scatter
_SCATTER_P = 0.01
_CONFLICT_P = 0.01
_LEAST_MASS = 0.01  # of a mode that matters
_STEPS = 30  # in each, some results get four times the weight


def _scatters(pulls: np.ndarray, prior: Prior) -> bool:
    """Whether independent pulls are larger than the prior of r expects, even without the two farthest.

    Under the prior, each -log P(a pull this large) is exponential. With the two largest cut down to the third, twice
    their sum is chi² with 2 (n - 2) degrees of freedom.
    """
    if len(pulls) <= _OUTLIERS + 1:
        return False
    pulls = np.sort(np.abs(pulls))
    surprise = np.interp(np.arcsinh(pulls / math.sqrt(2 * prior.lam)), *_surprises(prior.delta))
    kept = len(pulls) - _OUTLIERS
    mean = np.minimum(surprise, surprise[kept - 1]).sum() / kept
    return bool(mean > 1) and chi2_p_value(2 * kept * mean, 2 * kept) < _SCATTER_P


def _scatters_about_median(problem: Problem, prior: Prior, sceptical: Distribution | None = None) -> bool:
    if problem.n <= _OUTLIERS + 1:
        return False
    sceptical = sceptical or ExactDistribution(lambda problem: Sceptical(problem, prior), problem)
    return _scatters(problem.pulls(float(sceptical.quantile(np.array([0.5]))[0])), prior)


def scattered(
    problem: Problem,
    prior: Prior,
    p_value: float | None,
    centres: Centres | None = None,
    sceptical: Distribution | None = None,
) -> np.ndarray:
    """For each unknown, whether its results scatter as a group about the sceptical centre, whatever the run's model.

    Shared errors are taken off, as they are at the highest mode. Each network of results is judged by itself and, if
    none scatters, all together. `p_value` is that of least squares. The sceptical model's `centres`, or its posterior
    for independent results, save time if they are known.
    """
    found = np.zeros(problem.design.shape[1], bool)
    if problem.independent and (problem.design == 1).all():
        return found | _scatters_about_median(problem, prior, sceptical)
    if p_value is None or p_value > _SCATTER_P:
        return found
    centres = centres or gibbs.centres(LinearModel.of(problem, Parts.of(problem), prior, "each"))
    model, parts = centres.model, centres.model.parts
    fit = model.fit(centres.log_omega[:1])
    errors = (model.likeliest_errors(fit, fit.mean) * fit.r)[0]
    pulls, d = errors[: problem.n], problem.d - parts.loadings @ errors[problem.n :]
    checked = np.zeros(problem.n, bool)
    for rows, columns in networks(problem.design):
        if rows.sum() > columns.sum():
            checked |= (rows := rows & (parts.own > 0))
            if columns.sum() > 1:
                found[columns] = _scatters(pulls[rows], prior)
                continue
            signs, s = problem.design[rows][:, columns].ravel(), np.sqrt(parts.own[rows])
            alone = Problem(problem.frame, signs * d[rows], problem.d_low[rows], s, s)
            found[columns] = _scatters_about_median(alone, prior)
    if len(found) > 1 and not found.any() and _scatters(pulls[checked], prior):
        found[problem.design[checked].any(0)] = True
    return found


@lru_cache(maxsize=16)
def _surprises(delta: float) -> tuple[np.ndarray, np.ndarray]:
    """A table of u = asinh(pull / sqrt(2 lambda)), whose density is cosh(u)^(-2 delta), and -log P(beyond u)."""
    u = np.linspace(0, 20 / delta + 7 / math.sqrt(delta), 2001)
    density = np.exp(-2 * delta * (np.logaddexp(u, -u) - math.log(2)))
    beyond = np.cumsum((density[1:] + density[:-1])[::-1])[::-1]
    return u[:-1], -np.log(beyond / beyond[0])


def conflicts(free: Posterior, problem: Problem) -> tuple[str, ...]:
    """The options about mu that contradict `free`, the posterior without them. Both must have the same frame."""
    cdf, chances = free.scaled.cdf, {}
    if math.isfinite(problem.lower):
        chances["--lower"] = 1 - float(cdf(np.array(problem.lower)))
    if math.isfinite(problem.upper):
        chances["--upper"] = float(cdf(np.array(problem.upper)))
    if problem.mu_prior:
        expected = [NormalDist(*problem.mu_prior).inv_cdf((k + 0.5) / 2000) for k in range(2000)]
        below = float(cdf(np.array(expected)).mean())
        chances["--mu-prior"] = 2 * min(below, 1 - below)
    return tuple(option for option, chance in chances.items() if chance < _CONFLICT_P)


def extrapolates(mu: Posterior) -> bool:
    """Whether the median, or a mode that matters, lies beyond every result by more than the least uncertainty.

    Only errors that the results share can put it there.
    """
    problem = mu.problem
    if problem.correlation is None:
        return False
    lowest, highest = _extremes(mu)
    return bool(lowest < problem.d.min() - problem.s.min() or highest > problem.d.max() + problem.s.min())


def extrapolates_among_sums(mu: Posterior, problem: Problem, readout: np.ndarray, margin: float) -> bool:
    """The same for mu = readout @ x, where results measure sums: beyond all that positive weights can make of them."""
    lowest, highest = _extremes(mu)
    return not (_reaches(problem, readout, highest - margin) and _reaches(problem, -readout, -lowest - margin))


def _extremes(mu: Posterior) -> tuple[float, float]:
    places = [mu.median, *(mode.value for mode in mu.modes if mode.mass >= _LEAST_MASS)]
    scaled = [mu.frame.to_scaled(place) for place in places]
    return min(scaled), max(scaled)


def _reaches(problem: Problem, readout: np.ndarray, height: float) -> bool:
    """Fit the results as if independent and, again and again, give more weight to those that pull readout @ x up."""
    errors = problem.s
    for _ in range(_STEPS):
        q, r = np.linalg.qr(problem.design / errors[:, None])
        weights = np.linalg.solve(r, q.T) / errors
        x = weights @ problem.d
        if readout @ x >= height:
            return True
        errors = np.where(readout @ weights * (problem.d - problem.design @ x) > 0, errors / 2, errors)
    return False
