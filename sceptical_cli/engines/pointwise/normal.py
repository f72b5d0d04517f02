"""The likelihood of `data.observe()`, result by result.

A variable that belongs to one result alone is integrated out where its prior is known. Left in, it would follow that
result so closely that importance sampling could not leave the result out. Replicas draw such a variable afresh.
The work is done in scaled units.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import stats

from sceptical_cli.engines.pointwise.conditional import given_the_others
from sceptical_cli.engines.pointwise.lopsided import Lopsided
from sceptical_cli.engines.pointwise.mixtures import log_mixture, log_normal
from sceptical_cli.engines.pointwise.terms import Normal, Term, Undefined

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
    if correlated:
        definition += ", given all the other results"
    if normal.own_factors:
        definition += f", with its own {normal.own_factors.words}"
    shape = (*normal.shape, problem.n)
    log_density, replicas = (log_density - math.log(scale)).reshape(shape), normal.centre + noise * scale
    return Term(name, ("result",), problem.d * scale, log_density, replicas.reshape(shape), True, definition)


def _independent(normal: Normal, gaps: np.ndarray, extra: np.ndarray, rng: np.random.Generator) -> Arrays:
    s, factors = normal.problem.s, normal.own_factors
    if factors and factors.student and not extra.any():
        student = stats.t(factors.student[0], scale=s * factors.student[1])
        return student.logpdf(gaps), student.rvs(gaps.shape, random_state=rng)
    log_density, own = _with_own_errors(normal, s**2, gaps, np.broadcast_to(extra, gaps.shape), rng)
    return log_density, rng.normal(size=gaps.shape) * np.sqrt(own + extra)


def _with_own_errors(
    normal: Normal, stated: np.ndarray, gaps: np.ndarray, rest: np.ndarray, rng: np.random.Generator
) -> Arrays:
    """The log density of gaps whose variance is rest + r² stated; and r² stated, for the replicas."""
    own = np.broadcast_to(normal.r**2 * stated, gaps.shape).copy()
    log_density = log_normal(gaps, rest + own)
    if factors := normal.own_factors:
        for i in np.flatnonzero(stated).tolist():
            r2, log_weights = factors.nodes(i, math.sqrt((gaps[:, i] ** 2 + rest[:, i]).max() / stated[i]))
            log_density[:, i] = log_mixture(gaps[:, i], rest[:, i], r2 * stated[i], log_weights)
            own[:, i] = stated[i] * factors.draw(i, len(gaps), rng)
    return log_density, own


def _asymmetric(normal: Normal, gaps: np.ndarray, extra: np.ndarray, rng: np.random.Generator) -> Arrays:
    problem, student = normal.problem, normal.own_factors and normal.own_factors.student
    if extra.any() or not (student or (normal.r == 1).all()):
        raise Undefined(
            "with asymmetric errors the likelihood's integral over a value depends on r or on the added uncertainty, "
            "so it is no density of that value; the models sceptical and weighted have one"
        )
    g = stats.t(student[0], scale=student[1]) if student else stats.norm()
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
    parts = normal.parts
    if normal.problem.asymmetric:
        raise Undefined("results that share errors have one only with symmetric errors")
    if normal.problem.n > MAX_CORRELATED:
        raise Undefined(f"it is not worked out for more than {MAX_CORRELATED} results that share errors")
    assert normal.r_shared is not None
    blocks = np.broadcast_to(normal.r_shared, (len(gaps), len(parts.blocks))) if parts.blocks else gaps[:, :0]
    factors = (blocks if normal.r_source is None else np.hstack([blocks, normal.r_source]))[:, parts.owner]
    own = normal.r**2 * parts.own
    left, variances = given_the_others(gaps, own + extra, parts.loadings, factors)
    rest = np.maximum(variances - own, 0)  # which, like `left`, does not depend on the result's own r
    log_density, own = _with_own_errors(normal, parts.own, left, rest, rng)
    shared = (factors * rng.normal(size=factors.shape)) @ parts.loadings.T
    return log_density, shared + rng.normal(size=gaps.shape) * np.sqrt(own + extra)
