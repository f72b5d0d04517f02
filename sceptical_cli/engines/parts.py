"""Which errors get a factor: each result's own error, each block of shared errors, and each doubted source.

A budget states its errors, so each of its sources is split by itself. A bare matrix counts as one source.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sceptical_cli.engines import splitting
from sceptical_cli.engines.levelling import levelled
from sceptical_cli.engines.splitting import Block
from sceptical_cli.question.doubts import ROUNDING, least_eigenvalue
from sceptical_cli.question.problem import Problem

Names = tuple[str, ...]  # of one source, of several that are pooled, or none for a bare matrix


@dataclass(frozen=True, eq=False)
class Parts:
    """V = diag(own) + loadings @ loadings.T, but for levelling. Each column of `loadings` is an independent error."""

    own: np.ndarray  # 0 for a result that has no own error
    loadings: np.ndarray
    owner: np.ndarray  # for each column, the block that it belongs to; the doubted sources follow the blocks
    blocks: tuple[np.ndarray, ...] = ()  # the results in each
    sources: tuple[Names, ...] = ()  # of each block

    @classmethod
    def of(cls, problem: Problem, *, level: bool = True) -> Parts:
        """`level` says that the blocks get factors, and so are levelled. Doubted sources always are."""
        if problem.independent:
            return cls(problem.s**2, np.empty((problem.n, 0)), np.empty(0, int))
        shares, blocks, sources = np.zeros(problem.n), [], []
        for names, part in _undoubted_sources(problem).items():
            own, found = splitting.split(part)
            shares += own
            blocks += found
            sources += [names] * len(found)
        doubted = [Block(np.flatnonzero(x.part.diagonal()), splitting.as_one_block(x.part)) for x in problem.doubted]
        own, columns = shares * problem.s**2, []
        for k, block in enumerate(blocks + doubted):
            errors = problem.s[:, None] * block.columns
            if level or k >= len(blocks):
                errors, gain = levelled(errors, block.rows, problem.design)
                own += gain
            columns.append(_mend_common_shift(errors))
        return cls(
            own,
            np.hstack([np.empty((problem.n, 0)), *columns]),
            np.repeat(np.arange(len(columns)), [part.shape[1] for part in columns]),
            tuple(block.rows for block in blocks),
            tuple(sources),
        )

    @property
    def own_shares(self) -> np.ndarray:
        return self.own / (self.own + (self.loadings**2).sum(1))

    @property
    def few_shared(self) -> bool:
        """Whether it is quicker, and possible, to factorise a matrix of the shared errors than one of the results."""
        return 2 * self.loadings.shape[1] <= len(self.own) and bool(self.own.all())


def _undoubted_sources(problem: Problem) -> dict[Names, np.ndarray]:
    """The covariances to split, in correlation units: one for each undoubted source, or the bare matrix.

    An indefinite source cannot be scaled. Those are pooled with the uncorrelated ones, and then with others, the
    largest first, until the pool is positive definite.
    """
    if not problem.budget:
        assert problem.correlation is not None
        return {(): problem.correlation}
    doubted = {source.name for source in problem.doubted}
    parts = {source.name: source.part for source in problem.budget if source.name not in doubted}
    correlated = [name for name, part in parts.items() if np.triu(part, 1).any()]
    sound = [name for name in correlated if least_eigenvalue(parts[name]) >= -ROUNDING]
    if sound == correlated:
        return {(name,): part for name, part in parts.items()}
    sound.sort(key=lambda name: np.trace(parts[name]))
    pool = np.sum([part for name, part in parts.items() if name not in sound], axis=0)
    while sound and least_eigenvalue(pool) < ROUNDING:
        pool += parts[sound.pop()]
    pooled = tuple(name for name in parts if name not in sound)
    return {(name,): part for name, part in parts.items() if name in sound} | {pooled: pool}


def common_shift(columns: np.ndarray) -> np.ndarray | None:
    """The sum of these errors that moves every result by 1, if there is one: the data cannot tell it from mu."""
    amounts = np.linalg.lstsq(columns, np.ones(len(columns)))[0]
    return amounts if np.abs(columns @ amounts - 1).max() < 1e-7 else None


def _mend_common_shift(columns: np.ndarray) -> np.ndarray:
    """Rounding would let the data limit a shift that they cannot see, and so cut the posterior's far tails."""
    amounts = common_shift(columns)
    return columns if amounts is None else columns + np.outer(1 - columns @ amounts, amounts) / (amounts @ amounts)
