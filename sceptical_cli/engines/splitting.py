"""Split one covariance C into each result's own variance and blocks of shared errors.

Within each set of results that correlations connect, C = diag(D) + S, with S positive semidefinite and Σ log D_i as
large as it can be: nothing counts as shared that the correlations do not force to be. S is then divided among teams.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

TEAM = 0.2  # a correlation of this size puts two results in one team
_NO_TEAM = 0.15  # and one of this size does not; between the two the answer moves smoothly
_MOST_CUTS = 4  # each adds blocks, which slow the samplers
_BARRIERS = 10.0 ** -np.arange(10)
_MAX_STEPS = 500
_NEGLIGIBLE = 1e-7  # a shared variance under this share of the own ones is what the last barrier leaves behind
_ROUNDING = 1e-14  # of the largest eigenvalue


class Block(NamedTuple):
    """Shared errors that one factor scales."""

    rows: np.ndarray  # the results of its team
    columns: np.ndarray  # independent errors: the block's covariance is columns @ columns.T


def split(covariance: np.ndarray) -> tuple[np.ndarray, list[Block]]:
    """D and the blocks, which add up to the covariance. It must be positive semidefinite."""
    sizes, correlation = sizes_and_correlation(covariance)
    own, blocks = sizes**2, []
    for rows in connected(correlation != 0):
        within = correlation[np.ix_(rows, rows)]
        shares, shared = _own_and_shared(within)
        own[rows] *= shares
        for team, columns in _by_team(within, shared, shares):
            blocks.append(Block(rows[team], np.zeros((len(own), columns.shape[1]))))
            blocks[-1].columns[rows] = sizes[rows, None] * columns
    return own, blocks


def as_one_block(covariance: np.ndarray) -> np.ndarray:
    """All its errors as columns. It goes through the correlations, so that a small one is not lost beside a large."""
    sizes, correlation = sizes_and_correlation(covariance)
    return sizes[:, None] * _root(correlation)


def sizes_and_correlation(covariance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A result that has no such error gets a row of zeros."""
    sizes = np.sqrt(np.diag(covariance))
    divisors = np.where(sizes > 0, sizes, 1)
    return sizes, covariance / np.outer(divisors, divisors)


def connected(linked: np.ndarray) -> list[np.ndarray]:
    """The sets of two or more results that links connect, in the order of their first results."""
    sets, unseen = [], linked.sum(1) > 1
    while unseen.any():
        members = new = np.arange(len(linked)) == unseen.argmax()
        while new.any():
            new = linked[new].any(0) & ~members
            members = members | new
        sets.append(np.flatnonzero(members))
        unseen &= ~members
    return sets


def _own_and_shared(correlation: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """D, and a root of S."""
    whole = _root(correlation)
    if whole.shape[1] < len(correlation):
        return _of_singular(correlation, whole)
    shares = own_shares(correlation)
    scale = np.sqrt(shares)
    return shares, scale[:, None] * _root(correlation / np.outer(scale, scale) - np.eye(len(scale)), _NEGLIGIBLE)


def _of_singular(correlation: np.ndarray, whole: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Results that some combination of the others fixes exactly have no room for an own error. The rest keep theirs.

    R - diag D stays positive semidefinite as long as their D fits under the inverse of their part of R's pseudoinverse.
    """
    shares, lengths = np.zeros(len(correlation)), np.linalg.norm(whole, axis=0)
    free = ((whole / lengths) ** 2).sum(1) > 1 - 1e-12
    if not free.any():
        return shares, whole
    inverse_root = (whole / lengths**2)[free]
    sizes, room = sizes_and_correlation(np.linalg.inv(inverse_root @ inverse_root.T))
    shares[free] = sizes**2 * (own_shares(room) if len(room) > 1 else 1.0)
    return shares, _root(correlation - np.diag(shares), _NEGLIGIBLE * shares[free].min())


def _teams(correlation: np.ndarray) -> dict[tuple[int, ...], float]:
    """Each set of results that is a team at some cut from 0.15 to 0.2, with the share of those cuts at which it is.

    At one cut, the correlations of that size or more join the teams, and the results that are in none form one more.
    """
    links, teams = np.abs(correlation), defaultdict[tuple[int, ...], float](float)
    for cut, share in _cuts(links):
        found = connected(links >= cut * (1 - 1e-9))
        alone = np.setdiff1d(np.arange(len(links)), np.concatenate([[], *found]))
        for team in [*found, alone] if alone.size else found:
            teams[tuple(team.tolist())] += share
    return teams


def _cuts(links: np.ndarray) -> list[tuple[float, float]]:
    """The cuts at which the teams change, each with its share of the range. Where those are many, a few even ones."""
    cuts: list[tuple[float, float]] = []
    cut = TEAM
    while cut > _NO_TEAM * (1 + 1e-9):
        if len(cuts) == _MOST_CUTS:
            return [(x, 1 / _MOST_CUTS) for x in np.linspace(TEAM, _NO_TEAM, _MOST_CUTS, endpoint=False).tolist()]
        between = links - np.diag(links.diagonal())
        for team in connected(links >= cut * (1 - 1e-9)):
            between[np.ix_(team, team)] = 0
        next_cut = max(float(between.max()), _NO_TEAM)  # down to here the teams stay the same
        cuts.append((cut, (cut - next_cut) / (TEAM - _NO_TEAM)))
        cut = next_cut
    return cuts


def _by_team(correlation: np.ndarray, shared: np.ndarray, shares: np.ndarray) -> list[Block]:
    """S has a symmetric root H, with a column for each result. A team's block is its share of its members' columns."""
    teams = _teams(correlation)
    if len(teams) == 1 or not shared.size:
        return [Block(np.arange(len(correlation)), shared)] if shared.size else []
    axes, lengths, _ = np.linalg.svd(shared, full_matrices=False)
    scale = np.sqrt(shares)[:, None] if shares.all() else 1.0
    blocks = []
    for members, weight in teams.items():
        team = np.array(members)
        # The same errors in as few columns as will do.
        columns, sizes, _ = np.linalg.svd((axes * lengths) @ axes[team].T / scale, full_matrices=False)
        if (kept := sizes**2 > (_NEGLIGIBLE if shares.all() else _ROUNDING)).any():
            blocks.append(Block(team, scale * columns[:, kept] * sizes[kept] * np.sqrt(weight)))
    return blocks


def own_shares(correlation: np.ndarray) -> np.ndarray:
    """The D that maximises Σ log D_i + t log det(R - diag D) as t falls to 1e-9, by damped Newton steps.

    >>> own_shares(np.array([[1, 0.8], [0.8, 1]])).round(6)
    array([0.2, 0.2])
    """
    rho = correlation[0, 1]
    if rho > 0 and np.ptp(correlation[np.triu_indices(len(correlation), 1)]) <= 1e-10 * (1 - rho):
        return np.full(len(correlation), 1 - rho)  # by symmetry
    inverse, eye = np.linalg.inv(correlation), np.eye(len(correlation))
    shares = 1 / (2 * np.abs(inverse).sum(1))  # small enough for R - diag D to be positive definite
    for t in _BARRIERS:
        for _ in range(_MAX_STEPS):
            # (R - diag D)⁻¹ in units of D, in a form that keeps its digits as correlations near 1.
            slack = np.linalg.inv(eye - inverse * np.sqrt(np.outer(shares, shares))) - eye
            gradient = 1 - t * np.diag(slack)
            step = np.linalg.solve(eye + t * slack**2, gradient)
            decrement = np.sqrt(abs(gradient @ step) / t)
            shares = shares * (1 + step / (1 + decrement))
            if decrement < 0.01:
                break
    return shares


def _root(matrix: np.ndarray, negligible: float = 0.0) -> np.ndarray:
    """F with F Fᵀ = matrix, and as few columns as will do."""
    values, vectors = np.linalg.eigh(matrix)
    kept = values > max(negligible, _ROUNDING * values[-1])
    return vectors[:, kept] * np.sqrt(values[kept])
