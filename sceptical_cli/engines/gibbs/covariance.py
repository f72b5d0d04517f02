"""The covariance V = B Bᵀ of the results, for many sets of factors at once.

B = [diag(sqrt(own)), loadings], with each column multiplied by the r of its error. Given V, the most probable errors
behind a vector x are Bᵀ V⁻¹ x, in units of their own sd. Their sum of squares is xᵀ V⁻¹ x, and stays accurate where
one r is huge. The first axis of every array is the set of factors; `r` has one element for each column of B.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from sceptical_cli.engines.parts import Parts

_ROUNDING = 1e-13  # added to a diagonal, in its own units, so that rounding cannot leave the matrix singular


class ByResults:
    """Factorises V itself."""

    def __init__(self, parts: Parts) -> None:
        self.own, self.loadings, self.owner = np.sqrt(parts.own), parts.loadings, parts.owner
        self.n = len(self.own)
        self.work = self.n**2 * (self.n / 6 + 8 + len(set(self.owner)))  # of one root, in multiplications

    @cached_property
    def _blocks(self) -> tuple[np.ndarray, np.ndarray]:
        """The first column of each block, and the blocks' covariances as rows."""
        blocks, first = np.unique(self.owner, return_index=True)
        columns = [self.loadings[:, self.owner == block] for block in blocks]
        return first, np.array([(part @ part.T).ravel() for part in columns])

    def root(self, r: np.ndarray) -> np.ndarray:
        n, (first, blocks) = self.n, self._blocks
        matrix = (r[:, n + first] ** 2 @ blocks).reshape(len(r), n, n)
        return _cholesky(matrix, (r[:, :n] * self.own) ** 2)

    def log_det(self, r: np.ndarray, root: np.ndarray) -> np.ndarray:
        return 2 * np.log(np.linalg.diagonal(root)).sum(1)

    def errors(self, r: np.ndarray, root: np.ndarray, x: np.ndarray) -> np.ndarray:
        """For each column of x."""
        solved = _solve(root, x)
        return r[..., None] * np.concatenate([self.own[:, None] * solved, self.loadings.T @ solved], axis=1)

    def whitened(self, r: np.ndarray, root: np.ndarray, x: np.ndarray) -> np.ndarray:
        """Columns y with yᵀy = xᵀ V⁻¹ x, which is all that least squares needs."""
        return _solve(root, x, half=True)

    def measured(self, r: np.ndarray, root: np.ndarray) -> np.ndarray:
        """The share of each error's variance that the results would fix if mu were known: the diagonal of Bᵀ V⁻¹ B."""
        inverse = np.linalg.inv(root)
        return r**2 * np.hstack([(inverse**2).sum(1) * self.own**2, ((inverse @ self.loadings) ** 2).sum(1)])


class BySharedErrors:
    """The same for few shared errors. In units of the own errors V = 1 + G Gᵀ, and only 1 + GᵀG is factorised."""

    def __init__(self, parts: Parts) -> None:
        self.own, self.loadings = np.sqrt(parts.own), parts.loadings
        self.n, k = self.loadings.shape
        self.work = self.n * k * (k / 2 + 20)

    def _g(self, r: np.ndarray) -> np.ndarray:
        return self.loadings * r[:, None, self.n :] / (r[:, : self.n] * self.own)[..., None]

    def root(self, r: np.ndarray) -> np.ndarray:
        g = self._g(r)
        return _cholesky(g.mT @ g, 1.0)

    def log_det(self, r: np.ndarray, root: np.ndarray) -> np.ndarray:
        return 2 * (np.log(np.linalg.diagonal(root)).sum(1) + np.log(r[:, : self.n] * self.own).sum(1))

    def errors(self, r: np.ndarray, root: np.ndarray, x: np.ndarray) -> np.ndarray:
        g, y = self._g(r), x / (r[:, : self.n] * self.own)[..., None]
        shared = _solve(root, g.mT @ y)
        return np.concatenate([y - g @ shared, shared], axis=1)

    whitened = errors

    def measured(self, r: np.ndarray, root: np.ndarray) -> np.ndarray:
        inverse = np.linalg.inv(root)
        return 1 - np.hstack([((self._g(r) @ inverse.mT) ** 2).sum(2), (inverse**2).sum(1)])


def quickest(parts: Parts) -> ByResults | BySharedErrors:
    return BySharedErrors(parts) if parts.few_shared else ByResults(parts)


def _cholesky(matrix: np.ndarray, diagonal: np.ndarray | float) -> np.ndarray:
    """Of matrix + diag(diagonal). The matrix is overwritten."""
    k = np.arange(matrix.shape[1])
    matrix[:, k, k] = (matrix[:, k, k] + diagonal) * (1 + _ROUNDING)
    return np.linalg.cholesky(matrix)


def _solve(root: np.ndarray, x: np.ndarray, *, half: bool = False) -> np.ndarray:
    """(root rootᵀ)⁻¹ x, or with `half` root⁻¹ x. NumPy has no triangular solver for a stack of matrices.

    The substitution runs over the rows, with the stack as the last axis, where it is quickest.
    """
    y = np.array(np.moveaxis(np.broadcast_to(x, (len(root), *x.shape[-2:])), 0, -1), order="C")
    lower = np.ascontiguousarray(np.moveaxis(root, 0, -1))
    for i in range(len(lower)):
        y[i] = (y[i] - np.einsum("js,jks->ks", lower[i, :i], y[:i])) / lower[i, i]
    for i in () if half else reversed(range(len(lower))):
        y[i] = (y[i] - np.einsum("js,jks->ks", lower[i + 1 :, i], y[i + 1 :])) / lower[i, i]
    return np.ascontiguousarray(np.moveaxis(y, -1, 0))
