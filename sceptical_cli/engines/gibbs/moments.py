"""Which means and variances exist. docs/engines.md gives the power of the tails."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from sceptical_cli.engines.gibbs.linear import LinearModel

HEAVY = 3.15  # a tail with a lower power has no variance, or one that sampling cannot fix
_ROUNDING = 1e-7


def tails(model: LinearModel, readout: np.ndarray) -> np.ndarray:
    """The power of the tail of each element of readout @ mu where that is HEAVY or less; else some higher number."""
    delta, powers = model.delta, np.full(len(readout), np.inf)
    if model.problem.confined:
        return powers
    singles = [(k,) for k in np.flatnonzero(1 + 2 * delta <= HEAVY).tolist()]
    # In a pair that hides more than its two members do, at least one error is seen. One of them must be shared,
    # unless there are so few results that two own errors can move a quantity.
    vague = np.flatnonzero(2 + 2 * (delta + delta.min()) <= HEAVY).tolist()
    few, shared = model.problem.n <= 10 * readout.shape[1], set(model.shared_factors)
    pairs = [pair for pair in combinations(vague, 2) if few or shared.intersection(pair)]
    for factors in (*singles, *pairs):
        seen, hidden = _seen_and_hidden(model, list(factors))
        moved = (np.abs(hidden @ readout.T) > _ROUNDING).any(0)
        powers[moved] = np.minimum(powers[moved], 1 + seen + 2 * delta[list(factors)].sum())
    return powers


def of_factor(model: LinearModel, k: int) -> int:
    """How many of the mean and the variance of its r exist. Each error that the data see adds 1/2 to delta."""
    shape = model.delta[k]
    if shape <= 1:
        seen, _ = _seen_and_hidden(model, [k], known_mu=model.problem.confined)
        shape += seen / 2
    return int(shape > 0.5) + int(shape > 1)


def _seen_and_hidden(model: LinearModel, factors: list[int], known_mu: bool = False) -> tuple[int, np.ndarray]:
    """How many of these factors' errors the data can see, and the changes of mu that the hidden ones mimic."""
    problem, chosen = model.problem, np.isin(model.owner, factors)
    own = np.equal.outer(np.arange(problem.n), np.flatnonzero(chosen[: problem.n]))
    columns = np.hstack([own, model.parts.loadings[:, chosen[problem.n :]] / problem.s[:, None]])
    design = problem.design / problem.s[:, None]
    if not columns.size:
        return 0, np.zeros((0, design.shape[1]))
    basis, sizes, _ = np.linalg.svd(columns / np.linalg.norm(columns, axis=0), full_matrices=False)
    basis = basis[:, sizes > _ROUNDING]
    # What is left of each quantity's effect once these errors have mimicked all that they can, result by result.
    left = (design - basis @ (basis.T @ design)) * problem.s[:, None] / np.abs(problem.design).max(0)
    _, sizes, directions = np.linalg.svd(left, full_matrices=False)
    hidden = directions[(sizes < _ROUNDING * problem.n**0.5) & (not known_mu)]
    return basis.shape[1] - len(hidden), hidden / np.abs(problem.design).max(0)
