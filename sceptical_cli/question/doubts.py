"""--doubt: sources of a budget that get a factor of their own, C_k -> r_k² C_k."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import ErrorSource, Measurements
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.source_names import Name, find_source, split_option

EPS_RANGE = (1e-4, 2.0)
ROUNDING = 1e-9  # in correlation units


@dataclass(frozen=True, eq=False)
class Doubted:
    name: str
    part: np.ndarray  # as in ErrorSource
    eps: float | None  # the error on the error; None leaves the factor to the run's prior

    def prior(self, of_run: Prior) -> Prior:
        """An eps is that of the gamma variance model (Canonero and Cowan, arXiv:2407.05322)."""
        return of_run if self.eps is None else Prior(1 / (4 * self.eps**2), 1 / (4 * self.eps**2))


def doubted(data: Measurements, texts: tuple[str, ...]) -> tuple[Doubted, ...]:
    """From the texts SOURCE or SOURCE=EPS. The covariance must stay one whatever the factors are."""
    if not texts:
        return ()
    place = f"{data.source.name}: --doubt"
    if not data.budget:
        raise UserError(f"{place} {texts[0]} needs the uncertainty by source. Add --budget if each has its column.")
    if data.asymmetric:
        raise UserError(f"{place} cannot scale a part of an asymmetric error. Add --symmetrise to take their means.")
    found: dict[str, Doubted] = {}
    for text in texts:
        source, eps = _parsed(text, data.budget, place)
        if found.setdefault(source.name, Doubted(source.name, source.part, eps)).eps != eps:
            raise UserError(f'{place} names "{source.name}" twice, with different priors. Give it once.')
        if (least := least_eigenvalue(source.part)) < -ROUNDING:
            raise UserError(
                f"{place} {text}: this source cannot be scaled. Its correlations are indefinite (least eigenvalue "
                f"{least:.2g}), so a large factor would give a negative variance. Mend them, or leave it undoubted."
            )
    rest = sum((source.part for source in data.budget if source.name not in found), 0 * data.budget[0].part)
    if np.linalg.eigvalsh(rest)[0] < -ROUNDING:
        raise UserError(
            f"{place}: {' and '.join(found)} cannot be scaled. The other sources alone are indefinite, so a small "
            "factor would give a negative variance. Mend their correlations, or doubt another source."
        )
    return tuple(found.values())


def _parsed(text: str, budget: tuple[ErrorSource, ...], place: str) -> tuple[ErrorSource, float | None]:
    names = [Name(source.name, source.aliases) for source in budget]
    name, number = split_option(text, names)
    source = budget[find_source(name, names, f"{place} {text}")]
    try:
        eps = None if number is None else float(number)
    except ValueError:
        eps = math.nan
    if eps is not None and not EPS_RANGE[0] <= eps <= EPS_RANGE[1]:
        raise UserError(
            f'{place} {text}: the error on the error is "{number}". It must be a fraction from {EPS_RANGE[0]:g} to '
            f"{EPS_RANGE[1]:g}, such as 0.3 for 30%."
        )
    return source, eps


def least_eigenvalue(part: np.ndarray) -> float:
    """Of a source's own correlations, among the results that it touches."""
    touched = np.flatnonzero(np.diag(part))
    size = np.sqrt(np.diag(part)[touched])
    return float(np.linalg.eigvalsh(part[np.ix_(touched, touched)] / np.outer(size, size)).min(initial=1))
