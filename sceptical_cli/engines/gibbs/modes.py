"""Find the modes of the factors' posterior: the ways to explain a disagreement by blowing up some of the errors.

Two modes may give the same mu. The search has random starts, but its own seed, so the user's changes no mode.
"""

from __future__ import annotations

import numpy as np

from sceptical_cli.engines.gibbs.linear import LinearModel
from sceptical_cli.numerics.logs import log_sum, normalised

_BLOWN_UP = 14.0  # in log omega: r is about 1000
_RESULTS_TRIED = 20  # for each quantity
_MOST_STARTS, _WORK_OF_STARTS = 200, 2e6  # random ones in each generation, and the work of one fit of them all
_GENERATIONS = 6
_MOST_MODES = 300
_MAX_STEPS = 40
_TAIL_STEPS = 2 * np.log(3.0) * np.arange(1, 12)  # r grows threefold at each


def kernel_shape(model: LinearModel) -> np.ndarray:
    """About a mode, each log omega is taken to scatter like the log of a gamma variable with this shape."""
    return model.delta + 0.5


def find(model: LinearModel) -> np.ndarray:
    """The log omega of each mode, the highest first.

    The search climbs from the results and from random sets of blown-up errors, and then from crosses of the best modes.
    """
    rng, usual = np.random.default_rng(0), np.log(model.delta / model.lam)
    size = (min(_MOST_STARTS, 4 + int(_WORK_OF_STARTS / model.work)), len(usual))
    starts = np.vstack([_through_each_result(model, usual), usual - _BLOWN_UP * rng.integers(2, size=size)])
    if model.problem.design.shape[1] > 1:  # any one result of a loop may be the wrong one
        starts = np.vstack([starts, usual - _BLOWN_UP * np.eye(len(usual))[: model.problem.n]])
    modes, log_mass = starts[:0], -np.inf
    for _ in range(_GENERATIONS):
        found = np.vstack([modes, _climb(model, starts)])
        modes = distinct(model, found[np.argsort(-model.outline(found).log_p)])[:_MOST_MODES]
        log_p = model.outline(modes).log_p
        if len(modes) == 1 or log_sum(log_p) < log_mass + 0.001:
            break
        log_mass = float(log_sum(log_p))
        parents = modes[rng.choice(len(modes), (2, size[0]), p=normalised(log_p / 4))]
        starts = np.where(rng.random(size) < 0.5, parents[0], parents[1])
    return modes


def _through_each_result(model: LinearModel, usual: np.ndarray) -> np.ndarray:
    """Starts that take one result to be right: mu is moved from least squares until it fits that result."""
    problem, fit = model.problem, model.fit(usual[None])
    gaps = problem.d - problem.design @ fit.mean[0]
    levers = problem.design @ fit.spread[0]
    distances = gaps / np.linalg.norm(levers, axis=1)
    ranks = np.linspace(0, problem.n - 1, _RESULTS_TRIED * problem.design.shape[1]).round().astype(int)
    tried = np.union1d(np.argsort(distances)[ranks], np.argsort(problem.s)[:_RESULTS_TRIED])
    mu = fit.mean + (levers * (gaps / (levers**2).sum(1))[:, None])[tried] @ fit.spread[0].T
    starts = [model.trusting(mu)]
    for held in model.batches(mu):
        log_omega = np.tile(usual, (len(held), 1))
        for _ in range(3):
            log_omega = model.improved(log_omega, held)
        starts.append(log_omega)
    return np.vstack(starts)


def _climb(model: LinearModel, starts: np.ndarray) -> np.ndarray:
    """Uphill from each start. Paths that have met go on as one."""
    moving, arrived = starts, []
    for _ in range(_MAX_STEPS):
        moved = np.vstack([model.improved(batch) for batch in model.batches(moving)])
        goes_on = np.abs(moved - moving).max(1) > 0.03
        arrived.append(moved[~goes_on])
        moving = distinct(model, moved[goes_on])
        if not len(moving):
            break
    return np.vstack([*arrived, moving])


def tails(model: LinearModel, modes: np.ndarray) -> np.ndarray:
    """Points along the far tails of the highest modes, where one factor grows and the data hardly object."""
    log_p = model.outline(modes).log_p
    highest = modes[:4][log_p[:4] > log_p[0] - 7]
    few = model.problem.n <= 10 * model.problem.design.shape[1]
    factors = np.arange(len(model.delta)) if few else model.shared_factors
    axes = np.equal.outer(factors, np.arange(len(model.delta)))

    # Follow the factors whose share of the variance of mu does not die away as their r grows ninefold.
    near, far = model.fit(modes[:1]), model.outline(modes[0] - _TAIL_STEPS[1] * axes)
    gain = far.log_p - near.log_p + 2 * np.log(far.sd / near.sd).max(1)
    steps = (_TAIL_STEPS[:, None, None] * axes[gain > -2.5]).reshape(-1, len(model.delta))
    return (highest[:, None] - steps).reshape(-1, len(model.delta))


def distinct(model: LinearModel, points: np.ndarray) -> np.ndarray:
    """Without those that lie within a kernel's width of an earlier one."""
    kept, shape = [], kernel_shape(model)
    while len(points):
        kept.append(points[0].copy())  # a view would keep all of `points` in memory
        points = points[(points - points[0]) ** 2 @ shape > 0.5]
    return np.reshape(kept, (-1, len(shape)))
