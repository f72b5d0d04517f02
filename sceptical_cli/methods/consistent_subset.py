"""The largest consistent subset (Cox, 2007): the most results whose chi² about their own weighted mean passes.

The best subset of a given size holds the results nearest, in z, to its own mean. So the search runs over mu and
not over subsets: stretches of mu are halved until each is ruled out or has only one such subset.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sceptical_cli.methods.weighted import Fit, fit
from sceptical_cli.numerics.gamma import chi2_p_value
from sceptical_cli.numerics.roots import solve

LEAST_P = 0.05
_TIE = 1e-9  # two values of chi² that differ by less are equal
_BLOCK = 2**16  # stretches × results examined at once


@dataclass(frozen=True, eq=False)
class Subset:
    fit: Fit  # of the results kept
    dropped: tuple[int, ...]
    tied: bool = False  # another subset, with another mean, is as large and has the same chi²


def largest_consistent_subset(d: np.ndarray, s: np.ndarray) -> Subset | None:
    """The most results with p > 0.05; of several such subsets, the one with the least chi².

    If that ties too, the one with the least uncertainty, and then the lowest mean. None if no two results agree.

    >>> largest_consistent_subset(np.array([0.0, 9.0, 1.0]), np.ones(3)).dropped
    (1,)
    """
    whole = fit(d, s)
    if not whole.dof or chi2_p_value(whole.chi2, whole.dof) > LEAST_P:
        return Subset(whole, ())
    # A consistent subset stays so without its worst result, so the size can be found by bisection.
    size, too_many = 1, len(d)
    while too_many - size > 1:
        trial = (size + too_many) // 2
        size, too_many = (size, trial) if next(_search(d, s, trial), None) is None else (trial, too_many)
    if size == 1:
        return None

    found = [(fit(d[kept], s[kept]), kept) for kept in _search(d, s, size)]
    least = min(average.chi2 for average, _ in found)
    found = [pair for pair in found if pair[0].chi2 <= least + _TIE]
    best, kept = min(found, key=lambda pair: (float(f"{pair[0].sd:.9e}"), pair[0].mean))
    tied = any(abs(other.mean - best.mean) > 1e-3 * best.sd for other, _ in found)
    return Subset(best, tuple(np.setdiff1d(np.arange(len(d)), kept).tolist()), tied)


def _critical_chi2(dof: int) -> float:
    def excess(chi2: np.ndarray) -> tuple[np.ndarray, None]:
        return np.asarray(LEAST_P - chi2_p_value(float(chi2), dof)), None

    return float(solve(excess, dof, dof + 4 * dof**0.5, tolerance=1e-12 * dof))


def _search(d: np.ndarray, s: np.ndarray, size: int) -> Iterator[np.ndarray]:
    """The members of consistent subsets of this size, each as good as all before it. The best are among them."""
    w, limit = s**-2, _critical_chi2(size - 1)
    batch = max(1, _BLOCK // len(d))
    seen: set[bytes] = set()
    stack = [np.array([[d.min(), d.max()]])]
    while stack:
        stretches = stack.pop()
        lo, hi = stretches[:, :1], stretches[:, 1:]
        middle, half = (lo + hi) / 2, (hi - lo) / 2
        z2 = w * (d - middle) ** 2
        members = np.sort(np.argpartition(z2, size - 1)[:, :size])
        mean = np.average(d[members], axis=1, weights=w[members], keepdims=True)
        chi2 = (w[members] * (d[members] - mean) ** 2).sum(1)
        for k in np.flatnonzero(chi2 < min(limit, chi2.min() + _TIE)):
            if (key := members[k].tobytes()) not in seen:
                seen.add(key)
                yield members[k]
        limit = min(limit, chi2.min() + _TIE)

        # Two lower bounds on the chi² of a subset whose mean is in the stretch: from each result's least z²,
        # and from chi² about the middle, which exceeds that about the mean by at most Σw half².
        least, most = w * np.clip(0.0, lo - d, hi - d) ** 2, w * np.maximum(d - lo, hi - d) ** 2
        possible = least <= np.minimum(np.partition(most, size - 1)[:, size - 1, None], limit)
        slack = (possible @ w) * half[:, 0] ** 2
        about_middle = np.take_along_axis(z2, members, 1).sum(1)
        bound = np.maximum(np.partition(least, size - 1)[:, :size].sum(1), about_middle * (1 - 1e-13) - slack)
        settled = (possible.sum(1) <= size) & (np.take_along_axis(possible, members, 1).all(1))
        divisible = ((lo < middle) & (middle < hi))[:, 0] & (slack > _TIE / 10)
        split = (bound < limit) & ~settled & divisible
        halves = np.hstack([lo, middle, middle, hi])[split].reshape(-1, 2)
        stack += [halves[k : k + batch] for k in range(0, len(halves), batch)]
