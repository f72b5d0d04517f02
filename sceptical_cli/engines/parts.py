"""Split a covariance into each result's own variance and the errors that results share.

V = diag(D) + S, with S positive semidefinite and Σ log D_i as large as it can be: nothing counts as shared that the
correlations do not force to be. S falls into blocks, one for each set of results that correlations connect.
Doubted sources are taken out of V first.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sceptical_cli.question.problem import Problem

_BARRIERS = 10.0 ** -np.arange(10)
_MAX_STEPS = 500
_NEGLIGIBLE = 1e-7  # a shared variance under this share of the own ones is what the last barrier leaves behind
_LEFT_BEHIND = 1e-6  # of the least variance stays each result's own, even if doubted sources make up all of it


@dataclass(frozen=True, eq=False)
class Parts:
    """V = diag(own) + loadings @ loadings.T, in scaled units. Each column of `loadings` is an independent error."""

    own: np.ndarray
    loadings: np.ndarray
    owner: np.ndarray  # for each column, the block that it belongs to; the doubted sources follow the blocks
    blocks: tuple[np.ndarray, ...]  # the results in each

    @classmethod
    def of(cls, problem: Problem) -> Parts:
        sizes, rest = _undoubted(problem)
        own, blocks, columns = sizes**2, [], []
        for rows in [] if rest is None else connected(rest):
            assert rest is not None
            correlation = rest[np.ix_(rows, rows)]
            shares = own_shares(correlation)
            scale = np.sqrt(shares)
            shared = (sizes[rows] * scale)[:, None] * root(correlation / np.outer(scale, scale) - np.eye(len(rows)))
            if shared.size:
                own[rows] *= shares
                blocks.append(rows)
                columns.append(np.zeros((problem.n, shared.shape[1])))
                columns[-1][rows] = _mend_common_shift(shared)
        columns += [_mend_common_shift(problem.s[:, None] * _source_root(source.part)) for source in problem.doubted]
        owner = np.repeat(np.arange(len(columns)), [part.shape[1] for part in columns])
        return cls(own, np.hstack([np.empty((problem.n, 0)), *columns]), owner, tuple(blocks))

    @property
    def own_shares(self) -> np.ndarray:
        return self.own / (self.own + (self.loadings**2).sum(1))


def _undoubted(problem: Problem) -> tuple[np.ndarray, np.ndarray | None]:
    """The uncertainties and the correlations without the doubted sources."""
    if not problem.doubted:
        return problem.s, problem.correlation
    eye = np.eye(problem.n)
    total = eye if problem.correlation is None else problem.correlation
    rest = total - sum(source.part for source in problem.doubted)
    rest[np.abs(rest) < 1e-12] = 0  # what the subtraction leaves must not connect results
    rest += eye * max(_LEFT_BEHIND * np.linalg.eigvalsh(total)[0] - np.linalg.eigvalsh(rest)[0], 0)
    shares = np.sqrt(np.diag(rest))
    return problem.s * shares, rest / np.outer(shares, shares)


def _source_root(part: np.ndarray) -> np.ndarray:
    """Through the source's own correlations, so that a small shift is not lost beside a large one."""
    shifts = np.sqrt(np.diag(part))
    sizes = np.where(shifts > 0, shifts, 1)
    return shifts[:, None] * root(part / np.outer(sizes, sizes))


def connected(correlation: np.ndarray) -> list[np.ndarray]:
    """The sets of two or more results that correlations connect, in the order of their first results."""
    linked, sets = correlation != 0, []
    unseen = linked.sum(1) > 1
    while unseen.any():
        members = new = np.arange(len(linked)) == unseen.argmax()
        while new.any():
            new = linked[new].any(0) & ~members
            members = members | new
        sets.append(np.flatnonzero(members))
        unseen &= ~members
    return sets


def own_shares(correlation: np.ndarray) -> np.ndarray:
    """The D that maximises Σ log D_i + t log det(R - diag D) as t falls to 1e-9, by damped Newton steps.

    >>> own_shares(np.array([[1, 0.8], [0.8, 1]])).round(6)
    array([0.2, 0.2])
    """
    rho = correlation[0, 1]
    if rho > 0 and (correlation[np.triu_indices(len(correlation), 1)] == rho).all():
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


def root(matrix: np.ndarray) -> np.ndarray:
    """F with F Fᵀ = matrix, and as few columns as will do."""
    values, vectors = np.linalg.eigh(matrix)
    kept = values > max(_NEGLIGIBLE, 1e-13 * values[-1])
    return vectors[:, kept] * np.sqrt(values[kept])


def common_shift(columns: np.ndarray) -> np.ndarray | None:
    """The sum of these errors that moves every result by 1, if there is one: the data cannot tell it from mu."""
    amounts = np.linalg.lstsq(columns, np.ones(len(columns)))[0]
    return amounts if np.abs(columns @ amounts - 1).max() < 1e-7 else None


def _mend_common_shift(columns: np.ndarray) -> np.ndarray:
    """Rounding would let the data limit a shift that they cannot see, and so cut the posterior's far tails."""
    amounts = common_shift(columns)
    return columns if amounts is None else columns + np.outer(1 - columns @ amounts, amounts) / (amounts @ amounts)
