"""The log density of gaps with the covariance V = diag(own_variance) + F Fᵀ, where F = loadings × factor.

Differentiating through a Cholesky factorisation is slow, and needless. It is held fixed, and the density is written so
that its value and its gradient are both right all the same.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import pytensor.tensor as pt
from pytensor.gradient import disconnected_grad as held

Tensor: TypeAlias = Any
_ROUNDING = 1e-13  # added to a diagonal, in its own units, so that rounding cannot leave the matrix singular


def by_shared_errors(gaps: Tensor, own_variance: Tensor, loadings: Tensor, factor: Tensor) -> Tensor:
    """For few shared errors. In units of the own errors V = 1 + G Gᵀ, and only 1 + GᵀG is factorised."""
    own, k = pt.sqrt(own_variance), pt.arange(loadings.shape[1])
    g = held(loadings * factor * (1 / own)[:, None])
    half_log_det, inverse = _factorise((g.T @ g)[k, k].inc(1.0))
    # chi² is least at the shared errors z, and log det / 2 moves with each log scale by how much of that error the
    # results measure.
    h, y = held(g @ inverse.T), gaps / own
    z = held(y @ h @ inverse)
    moves = pt.sum(pt.log(factor)) - pt.sum(inverse**2 @ pt.log(factor)) - pt.sum(pt.log(own) @ h**2)
    chi2 = pt.sum((y - loadings @ (factor * z) / own) ** 2) + pt.sum(z**2)
    return -pt.sum(pt.log(own)) - (held(half_log_det - moves) + moves) - chi2 / 2


def by_results(gaps: Tensor, own_variance: Tensor, loadings: Tensor, factor: Tensor) -> Tensor:
    """Factorises V itself, so that an own variance may be 0."""
    f, k = held(loadings * factor), pt.arange(loadings.shape[0])
    diagonal = held(own_variance) + _ROUNDING * pt.sum(f**2, axis=1)
    half_log_det, inverse = _factorise((f @ f.T)[k, k].inc(diagonal))
    # chi² = 2 aᵀ gaps - aᵀ V a is greatest at a = V⁻¹ gaps, and log det moves by trace(V⁻¹ dV).
    a = held((inverse @ gaps) @ inverse)
    chi2 = 2 * pt.sum(a * gaps) - pt.sum(a**2 * own_variance) - pt.sum((a @ loadings * factor) ** 2)
    moves = (pt.sum(inverse**2 @ own_variance) + pt.sum(held((inverse @ loadings) ** 2) @ factor**2)) / 2
    return -(held(half_log_det - moves) + moves) - chi2 / 2


def _factorise(matrix: Tensor) -> tuple[Tensor, Tensor]:
    """Half the log of its determinant, and the inverse of its Cholesky factor."""
    root = pt.linalg.cholesky(matrix, lower=True)
    inverse = pt.linalg.solve_triangular(root, pt.eye(matrix.shape[0]), lower=True, b_ndim=2)
    return pt.sum(pt.log(pt.diagonal(root))), held(inverse)
