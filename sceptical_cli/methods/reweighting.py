"""The nuclear-data evaluators' averages, which enlarge some uncertainties, in the variants of the IAEA's V.AveLib."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sceptical_cli.methods.weighted import Fit, fit
from sceptical_cli.numerics.gamma import chi2_p_value

_LEAST_P = 0.05
_TOLERANCE = 1e-10  # of a squared residual, relative


@dataclass(frozen=True, eq=False)
class Reweighted:
    mean: float
    sd: float
    enlarged: dict[int, float]  # the index of each result that was reweighted, and its new uncertainty
    outcome: Literal["weighted", "unweighted", "widened"] = "weighted"  # the last two arise in LWM only
    tied: bool = False  # the recipe could as well have picked another result, and would have given another mean


def _scaled_sd(average: Fit) -> float:
    return average.sd * max(1.0, average.birge or 1.0)


def _passes(average: Fit) -> bool:
    return not average.dof or chi2_p_value(average.chi2, average.dof) > _LEAST_P


def _enlarged(old: np.ndarray, new: np.ndarray) -> dict[int, float]:
    return {k: float(new[k]) for k in np.flatnonzero(new > old * (1 + 1e-12)).tolist()}


def limited_weights(d: np.ndarray, s: np.ndarray) -> Reweighted:
    """The limitation of relative statistical weights (LWM), rejecting no outlier.

    If chi² fails at 95%, no result may keep more than half the weight. If it still fails, the unweighted mean is
    taken where the weighted one disagrees with it; otherwise the uncertainty is widened, if need be, to reach the
    error bar of the most precise result. Of several that are equally precise, that is the farthest.
    """
    average, adjusted = fit(d, s), s.copy()
    if not _passes(average):
        best = int(s.argmin())
        adjusted[best] = max(s[best], np.sum(np.delete(s, best) ** -2) ** -0.5)
        average = fit(d, adjusted)
    mean, sd, enlarged = average.mean, _scaled_sd(average), _enlarged(s, adjusted)
    if _passes(average):
        return Reweighted(mean, sd, enlarged)

    n = len(d)
    plain_sd = max(float(d.std(ddof=1)) / math.sqrt(n), float(np.linalg.norm(s)) / n)
    if abs(mean - d.mean()) > sd + plain_sd:
        return Reweighted(float(d.mean()), plain_sd, enlarged, "unweighted")
    gap = float(np.max((np.abs(d - mean) - adjusted)[adjusted == adjusted.min()]))
    return Reweighted(mean, gap, enlarged, "widened") if gap > sd else Reweighted(mean, sd, enlarged)


def normalised_residuals(d: np.ndarray, s: np.ndarray) -> Reweighted:
    """Enlarge the uncertainty of the result with the largest normalised residual R until R² = 1.8 ln n + 2.6; repeat.

    R is a result's distance from the weighted mean of the others, in units of the uncertainty of that distance.
    Of equal residuals, as two results always have, the less precise result's is taken, and then the higher value's.
    """
    n = len(d)
    if n == 1:
        return Reweighted(float(d[0]), float(s[0]), {})
    order = np.lexsort((-d, -s))
    x, w = d[order], s[order] ** -2
    limit, tied = 1.8 * math.log(n) + 2.6, False
    for step in itertools.count():
        distance, variance = _against_the_rest(x, w)
        r2 = distance**2 / (1 / w + variance)
        largest = r2.max()
        # The residuals approach the limit from above without end. The tolerance grows, so that the loop must stop.
        if largest <= limit * (1 + _TOLERANCE * 10 ** (step // (5 * n + 1000))):
            break
        worst = np.flatnonzero(r2 >= largest * (1 - 1e-13))
        k = worst[0]
        tied = tied or (step == 0 and bool(np.ptp(x[worst]) > 0))
        w[k] = 1 / (distance[k] ** 2 / limit - variance[k])
    adjusted = np.empty(n)
    adjusted[order] = w**-0.5
    average = fit(d, adjusted)
    return Reweighted(average.mean, _scaled_sd(average), _enlarged(s, adjusted), tied=tied)


def _against_the_rest(x: np.ndarray, w: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each value less the weighted mean of the others, and the variance of that mean."""
    heaviest = w.argmax()
    x = x - x[heaviest]
    total = w.sum()
    rest = total - w
    rest[heaviest] = w[:heaviest].sum() + w[heaviest + 1 :].sum()  # the subtraction may leave it no digits
    return (x * total - w @ x) / rest, 1 / rest
