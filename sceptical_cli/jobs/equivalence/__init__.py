"""A key comparison: the reference value, and each laboratory's degrees of equivalence."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from sceptical_cli.answers.averages import WeightedAverage
from sceptical_cli.answers.result import Result
from sceptical_cli.answers.shown import Shown
from sceptical_cli.errors import UserError, check_choice
from sceptical_cli.jobs.combination import combine
from sceptical_cli.jobs.equivalence.references import ASYMMETRY, CORRELATIONS, LIMITS, REFERENCES, Reference
from sceptical_cli.methods.equivalence import has_uncertainty, with_left_out
from sceptical_cli.numerics.precise import difference
from sceptical_cli.process.progress import SILENT, Reporter
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

MAX_BILATERAL = 100  # results, left-out ones included: 4,950 pairs
_LEVELS = (0.5, 0.9999)


@dataclass(frozen=True)
class Degree:
    """A difference, and its expanded uncertainty. None: the method does not define it for this result."""

    row: int  # the result's place in the table, from 1
    label: str
    D: float | None
    U: float | None
    other_row: int | None = None  # in a bilateral degree, the result that is subtracted
    other: str | None = None
    En_left_out: float | None = None  # against the other results alone

    @property
    def En(self) -> float | None:
        return self.D / self.U if self.D is not None and self.U else None

    @property
    def outlying(self) -> bool:
        return abs(self.En or 0) > 1

    @property
    def masked(self) -> bool | None:
        """It passes only because it took part in the reference value and in tau. None: not tested."""
        return None if self.En_left_out is None else abs(self.En_left_out) > 1 and not self.outlying


@dataclass(frozen=True, eq=False, repr=False)
class Equivalence(Shown):
    data: Measurements
    settings: Settings
    method: str
    reference: float
    u: float | None  # the reference value's standard uncertainty, if it exists
    unilateral: tuple[Degree, ...]  # one for each row of the table
    bilateral: tuple[Degree, ...] | None  # one for each pair; None above MAX_BILATERAL
    weighted: WeightedAverage  # its chi² is the usual test of consistency
    result: Result | None  # the combination, where the reference value comes from a model

    @property
    def ok(self) -> bool:
        """No sampler runs, so none can fail."""
        return True


def equivalence(
    data: Measurements, settings: Settings, method: str = "dark", reporter: Reporter = SILENT
) -> Equivalence:
    check_choice("--method", method, tuple(REFERENCES))
    reference, problem = REFERENCES[method], Problem.build(data, settings)
    outside = {k: row for k, row in enumerate(data.rows, 1) if not row.included}
    _check_options(settings)
    _check_results(method, reference, data, settings, problem)
    result = None
    if reference.model:
        result = combine(data, replace(settings, model=reference.model), reporter, brief=True)
        problem = result.mu.problem
    degrees = reference.degrees(result or problem, with_left_out(problem, list(outside.values())), settings, reporter)

    frame, place = problem.frame, {k: i for i, k in enumerate([*data.numbers, *outside])}
    unknown = {k for k, row in outside.items() if may_share_errors(data) or not has_uncertainty(row)}

    def width(x: float) -> float | None:
        return None if math.isnan(x) else frame.width(float(x))

    def degree(k: int, label: str) -> Degree:
        i = place[k]
        if k in unknown:
            return Degree(k, label, width(degrees.D[i]), None)
        En = None if degrees.En_left_out is None else float(degrees.En_left_out[i])
        return Degree(k, label, width(degrees.D[i]), width(degrees.U[i]), En_left_out=En)

    rows = list(enumerate(data.rows, 1))
    unilateral = tuple(degree(k, row.label) for k, row in rows)
    bilateral = None
    if len(rows) <= MAX_BILATERAL:
        U = degrees.bilateral() if len(rows) > 1 else np.zeros((1, 1))
        bilateral = tuple(
            Degree(
                i,
                first.label,
                difference(first.value, second.value),
                None if unknown & {i, j} else width(U[place[i], place[j]]),
                j,
                second.label,
            )
            for i, first in rows
            for j, second in rows[i:]
        )
    value, u = frame.position(degrees.reference, degrees.sd or 1.0), degrees.sd and frame.width(degrees.sd)
    return Equivalence(data, settings, method, value, u, unilateral, bilateral, WeightedAverage.of(problem), result)


def may_share_errors(data: Measurements) -> bool:
    """A matrix or a budget is kept for the included results only, so the U of one left out could be wrong."""
    return data.correlation is not None or bool(data.budget or data.source.matrix_name)


def _check_options(settings: Settings) -> None:
    if settings.model != Settings.model or settings.above or settings.below:
        raise UserError("equivalence takes no model, above or below. Choose the reference value with method=.")
    if settings.doubt:
        raise UserError("No method of equivalence gives a source a factor of its own. Leave out --doubt.")
    if settings.bias:
        raise UserError("A bias that all results share cancels in every degree of equivalence. Leave out bias=.")
    if settings.engine == "nuts":
        raise UserError("Degrees of equivalence come from exact integration only. Leave out --engine.")
    if not _LEVELS[0] <= settings.level <= _LEVELS[1]:
        raise UserError(
            f"--level is {settings.level:g}. For equivalence it must lie from 0.5 to 0.9999; 0.95 is usual."
        )


def _check_results(method: str, reference: Reference, data: Measurements, settings: Settings, problem: Problem) -> None:
    """What a method cannot allow for is refused, since it would change every U."""
    present = {
        CORRELATIONS: problem.correlation is not None,
        ASYMMETRY: any(row.plus != row.minus and has_uncertainty(row) for row in data.rows),
        LIMITS: settings.constrains_mu,
    }
    needs = {what for what, there in present.items() if there}
    if beyond := sorted(needs - set(reference.takes)):
        able = [f"--method {name}" for name, other in REFERENCES.items() if needs <= set(other.takes)]
        remedy = f"Use {' or '.join(able)}." if able else f"Use --method weighted, with no {LIMITS}."
        which = f"--method {method} defines no degrees of equivalence with {', nor with '.join(beyond)}"
        raise UserError(f"{data.source.name}: {which}. {remedy}")
