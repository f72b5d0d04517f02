"""The covariance V = B Bᵀ of the results, for many sets of factors at once.

B = [diag(sqrt(own)), loadings], with each column multiplied by the r of its error. Given V, the most probable errors
behind a vector x are Bᵀ V⁻¹ x, in units of their own sd. Their sum of squares is xᵀ V⁻¹ x, and stays accurate where
one r is huge. The first axis of every array is the set of factors; `r` has one element for each column of B.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from sceptical_cli.engines.parts import Parts
from sceptical_cli.engines.splitting import connected
from sceptical_cli.process.quiet import one_blas_thread

_LITTLE_WORK = 1e4  # with less, it is not worth looking for a quicker way
_MANY_ROWS = 80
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
        matrix = np.dot(r[:, n + first] ** 2, blocks).reshape(len(r), n, n)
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
        whitened = _solve(root, np.hstack([np.diag(self.own), self.loadings]), half=True)
        return r**2 * np.einsum("sik,sik->sk", whitened, whitened)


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


class BySets:
    """The same where correlations connect only small sets of results, such as those of one experiment.

    Each set has a B of its own. All are padded to one shape, with results of 0 ± 1 and errors that move nothing.
    """

    def __init__(self, parts: Parts, sets: list[np.ndarray]) -> None:
        self.own, (n, k) = np.sqrt(parts.own), parts.loadings.shape
        whole = np.hstack([np.diag(self.own), parts.loadings])
        errors = [np.append(rows, n + np.flatnonzero(parts.loadings[rows].any(0))) for rows in sets]
        size, width = max(map(len, sets)), max(map(len, errors))
        self.work = len(sets) * (300 + size**2 * (size / 6 + 8 + width))

        self.b, self.real = np.zeros((len(sets), size, width)), np.zeros((len(sets), size))
        self.rows, self.columns = np.zeros((len(sets), size), int), np.zeros((len(sets), width), int)
        self.places = np.zeros(n + k, int)  # of each error, among the padded ones
        for m, (i, j) in enumerate(zip(sets, errors, strict=True)):
            self.b[m, : len(i), : len(j)], self.real[m, : len(i)] = whole[np.ix_(i, j)], 1
            self.rows[m, : len(i)], self.columns[m, : len(j)] = i, j
            self.places[j] = m * width + np.arange(len(j))

    def _b(self, r: np.ndarray) -> np.ndarray:
        return self.b * r[:, self.columns][:, :, None]

    def root(self, r: np.ndarray) -> np.ndarray:
        """The inverse of each set's Cholesky factor."""
        b, size = self._b(r), self.b.shape[1]
        roots = _cholesky((b @ b.mT).reshape(-1, size, size), np.tile(1 - self.real, (len(r), 1)))
        return _solve(roots, np.eye(size), half=True).reshape(len(r), -1, size, size)

    def log_det(self, r: np.ndarray, root: np.ndarray) -> np.ndarray:
        return -2 * np.log(np.linalg.diagonal(root)).sum((1, 2))

    def _whitened(self, root: np.ndarray, x: np.ndarray) -> np.ndarray:
        return root @ (x[..., self.rows, :] * self.real[..., None])

    def errors(self, r: np.ndarray, root: np.ndarray, x: np.ndarray) -> np.ndarray:
        return ((root @ self._b(r)).mT @ self._whitened(root, x)).reshape(len(r), -1, x.shape[-1])[:, self.places]

    def whitened(self, r: np.ndarray, root: np.ndarray, x: np.ndarray) -> np.ndarray:
        return self._whitened(root, x).reshape(len(r), -1, x.shape[-1])

    def measured(self, r: np.ndarray, root: np.ndarray) -> np.ndarray:
        return ((root @ self._b(r)) ** 2).sum(2).reshape(len(r), -1)[:, self.places]


def sets_of(parts: Parts) -> list[np.ndarray]:
    """Of the results that shared errors connect. Any other result is a set by itself."""
    touched = (parts.loadings != 0).astype(float)
    links = touched @ touched.T > 0
    return [*connected(links), *np.flatnonzero(links.sum(1) < 2)[:, None]]


Covariance = ByResults | BySharedErrors | BySets


def quickest(parts: Parts) -> Covariance:
    whole = BySharedErrors(parts) if parts.few_shared else ByResults(parts)
    if whole.work < _LITTLE_WORK or not parts.loadings.size:
        return whole
    sets = sets_of(parts)
    return BySets(parts, sets) if len(sets) * max(map(len, sets)) ** 3 < whole.work / 10 else whole


def _cholesky(matrix: np.ndarray, diagonal: np.ndarray | float) -> np.ndarray:
    """Of matrix + diag(diagonal). The matrix is overwritten."""
    k = np.arange(matrix.shape[1])
    matrix[:, k, k] = (matrix[:, k, k] + diagonal) * (1 + _ROUNDING)
    return np.linalg.cholesky(matrix) if len(k) <= _MANY_ROWS else _cholesky_of_each(matrix)


def _cholesky_of_each(matrices: np.ndarray) -> np.ndarray:
    """The same for large matrices, in place. One that is not positive definite gives NaN, and its move is rejected."""
    from scipy.linalg.lapack import dpotrf

    with one_blas_thread():
        for matrix in matrices:
            matrix.T[:], failed = dpotrf(matrix.T, overwrite_a=True)
            if failed:
                matrix[:] = np.nan
    return matrices


def _solve(root: np.ndarray, x: np.ndarray, *, half: bool = False) -> np.ndarray:
    """(root rootᵀ)⁻¹ x, or with `half` root⁻¹ x. NumPy has no triangular solver for a stack of matrices.

    The substitution runs over the rows, with the stack as the last axis, where it is quickest.
    """
    if root.shape[1] > _MANY_ROWS:
        return _solve_each(root, x, half)
    y = np.array(np.moveaxis(np.broadcast_to(x, (len(root), *x.shape[-2:])), 0, -1), order="C")
    lower = np.ascontiguousarray(np.moveaxis(root, 0, -1))
    for i in range(len(lower)):
        y[i] = (y[i] - np.einsum("js,jks->ks", lower[i, :i], y[:i])) / lower[i, i]
    for i in () if half else reversed(range(len(lower))):
        y[i] = (y[i] - np.einsum("js,jks->ks", lower[i + 1 :, i], y[i + 1 :])) / lower[i, i]
    return np.ascontiguousarray(np.moveaxis(y, -1, 0))


def _solve_each(roots: np.ndarray, x: np.ndarray, half: bool) -> np.ndarray:
    """The same for large matrices, which are worth a call of BLAS each, and the time that SciPy takes to load."""
    from scipy.linalg.blas import dtrsm

    solved = np.broadcast_to(x, (len(roots), *x.shape[-2:])).copy()
    with one_blas_thread():
        for root, y in zip(roots, solved, strict=True):
            # BLAS stores by columns, so it is given the transposes, and divides from the right: that needs no copies.
            y.T[:] = dtrsm(1.0, root.T, y.T, side=1, overwrite_b=True)
            if not half:
                y.T[:] = dtrsm(1.0, root.T, y.T, side=1, trans_a=1, overwrite_b=True)
    return solved
