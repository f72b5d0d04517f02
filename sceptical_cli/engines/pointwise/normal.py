"""The likelihood of `data.observe()`, result by result.

A variable that belongs to one result alone is integrated out where its prior is known. Left in, it would follow that
result so closely that importance sampling could not leave the result out. Replicas draw such a variable afresh.
The work is done in scaled units.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import stats

from sceptical_cli.engines.exact.dark_grids import SigmaGrid
from sceptical_cli.engines.pointwise.conditional import given_the_others
from sceptical_cli.engines.pointwise.lopsided import Lopsided
from sceptical_cli.engines.pointwise.mixtures import gamma_nodes, log_mixture, log_normal
from sceptical_cli.engines.pointwise.terms import Normal, Term, Undefined
from sceptical_cli.methods.dark_prior import prior_scales

MAX_CORRELATED = 60  # each draw costs the inverse of a matrix
_STREAM = 2**31  # of random numbers; those of the chains count from 0

Arrays = tuple[np.ndarray, np.ndarray]  # the log densities, and the replicas' gaps from the centre


def term(normal: Normal, name: str) -> Term:
    problem, scale = normal.problem, float(normal.problem.frame.scale)
    gaps = problem.d - normal.centre / scale
    extra = np.zeros((len(gaps), 1)) if normal.extra is None else (normal.extra / scale) ** 2
    rng = np.random.default_rng([normal.seed, _STREAM])
    correlated = bool(normal.parts.loadings.size)
    route = _correlated if correlated else _asymmetric if problem.asymmetric else _independent
    with np.errstate(all="ignore"):  # a very flat prior draws an r beyond the range of floats
        log_density, noise = route(normal, gaps, extra, rng)

    definition = "the density of each result, per unit of its value"
    definition += ", given all the other results" * correlated
    definition += ", with its own r integrated out" * bool(normal.r_prior)
    definition += ", with its own sigma integrated out, given its stated uncertainty" * normal.r_from_dof
    shape = (*normal.shape, problem.n)
    log_density, replicas = (log_density - math.log(scale)).reshape(shape), normal.centre + noise * scale
    return Term(name, ("result",), problem.d * scale, log_density, replicas.reshape(shape), True, definition)


def _independent(normal: Normal, gaps: np.ndarray, extra: np.ndarray, rng: np.random.Generator) -> Arrays:
    problem = normal.problem
    if prior := normal.r_prior:
        student = stats.t(2 * prior.delta, scale=problem.s * math.sqrt(prior.lam / prior.delta))
        return student.logpdf(gaps), student.rvs(gaps.shape, random_state=rng)
    if not normal.r_from_dof:
        variances = (normal.r * problem.s) ** 2 + extra
        return log_normal(gaps, variances), rng.normal(size=gaps.shape) * np.sqrt(variances)

    assert problem.dof is not None
    grid = SigmaGrid(problem, problem.dof, prior_scales(problem))
    log_density, own = np.empty(gaps.shape), np.empty(gaps.shape)
    for i, count in enumerate(grid.counts):
        nodes, log_weights = grid.r2[:count, i] * problem.s[i] ** 2, grid.log_weight[:count, i]
        log_density[:, i] = log_mixture(gaps[:, i], extra[:, 0], nodes, log_weights)
        own[:, i] = rng.choice(nodes, len(gaps), p=np.exp(log_weights))
    return log_density, rng.normal(size=gaps.shape) * np.sqrt(own + extra)


def _asymmetric(normal: Normal, gaps: np.ndarray, extra: np.ndarray, rng: np.random.Generator) -> Arrays:
    problem, prior = normal.problem, normal.r_prior
    if extra.any() or not (prior or (normal.r == 1).all()):
        raise Undefined(
            "with asymmetric errors the likelihood's integral over a value depends on r or on the added uncertainty, "
            "so it is no density of that value; the models sceptical and weighted have one"
        )
    g = stats.t(2 * prior.delta, scale=math.sqrt(prior.lam / prior.delta)) if prior else stats.norm()
    log_density, noise = np.empty(gaps.shape), np.empty(gaps.shape)
    for i, (plus, minus) in enumerate(zip(problem.plus, problem.minus, strict=True)):
        if plus == minus:
            log_density[:, i] = g.logpdf(gaps[:, i] / plus) - math.log(plus)
            noise[:, i] = plus * g.rvs(len(gaps), random_state=rng)
        else:
            result = Lopsided(g, plus, minus)
            log_density[:, i], noise[:, i] = result.log_density(-gaps[:, i]), -result.quantile(rng.random(len(gaps)))
    return log_density, noise


def _correlated(normal: Normal, gaps: np.ndarray, extra: np.ndarray, rng: np.random.Generator) -> Arrays:
    parts, prior = normal.parts, normal.r_prior
    if normal.problem.asymmetric or normal.r_from_dof:
        raise Undefined("results that share errors have one only with symmetric errors and no degrees of freedom")
    if normal.problem.n > MAX_CORRELATED:
        raise Undefined(f"it is not worked out for more than {MAX_CORRELATED} results that share errors")
    assert normal.r_shared is not None
    blocks = np.broadcast_to(normal.r_shared, (len(gaps), len(parts.blocks))) if parts.blocks else gaps[:, :0]
    factors = (blocks if normal.r_source is None else np.hstack([blocks, normal.r_source]))[:, parts.owner]
    own = normal.r**2 * parts.own
    left, variances = given_the_others(gaps, own + extra, parts.loadings, factors)
    log_density = log_normal(left, variances)
    if prior:
        rest = np.maximum(variances - own, 0)  # which, like `left`, does not depend on the result's own r
        reach = np.sqrt((left**2 + rest).max(0) / parts.own)
        for i in range(gaps.shape[1]):
            r2, log_weights = gamma_nodes(prior, reach[i])
            log_density[:, i] = log_mixture(left[:, i], rest[:, i], r2 * parts.own[i], log_weights)
        own = parts.own / rng.gamma(prior.delta, 1 / prior.lam, gaps.shape)
    shared = (factors * rng.normal(size=factors.shape)) @ parts.loadings.T
    return log_density, shared + rng.normal(size=gaps.shape) * np.sqrt(own + extra)
