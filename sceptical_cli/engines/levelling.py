"""Level a block of shared errors before it gets a factor.

If a shared error is 1.0 for the lower results and 1.1 for the higher, one huge shift of it fits them all, and mu goes
wherever that shift puts it. But no one knows such sizes to a few per cent. So the part of the block S that tells its
results apart moves to their own errors. With Q the projector on the team's columns of the design, and P = I - Q:

    spread = sqrt(tr PSP / tr QSQ),   kept = clip(10 spread - 1, 0, 1)
    S becomes kept S + (1 - kept) (I - P) S (I - P),   and each own variance gains (1 - kept) (PSP)_ii

Sizes within 10% count as equal, and from 20% on nothing changes.
"""

from __future__ import annotations

import numpy as np

_ROUNDING = 1e-9  # a spread, or a singular value over the largest


def levelled(columns: np.ndarray, team: np.ndarray, design: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The new columns of the block, whose covariance is columns @ columns.T, and what each own variance gains.

    >>> columns, gain = levelled(np.array([[1.0], [1.1]]), np.arange(2), np.ones((2, 1)))
    >>> np.abs(columns).ravel().round(6), gain.round(6)
    (array([1.05, 1.05]), array([0.0025, 0.0025]))
    """
    axes = _axes(design[team])[0]
    alike = axes @ (axes.T @ columns[team])
    apart = np.zeros(columns.shape)
    apart[team] = columns[team] - alike
    size_apart, size_alike = np.linalg.norm(apart), np.linalg.norm(alike)
    if not _ROUNDING * size_alike < size_apart < 0.2 * size_alike:
        return columns, np.zeros(len(columns))
    kept = max(10 * size_apart / size_alike - 1, 0.0)
    blend = np.hstack([np.sqrt(kept) * columns, np.sqrt(1 - kept) * (columns - apart)])
    directions, lengths = _axes(blend)
    return directions * lengths * blend.any(1, keepdims=True), (1 - kept) * (apart**2).sum(1)


def _axes(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As few orthonormal columns as span those of the matrix, and its length along each."""
    axes, lengths, _ = np.linalg.svd(matrix, full_matrices=False)
    kept = lengths > _ROUNDING * lengths[0]
    return axes[:, kept], lengths[kept]
