"""The usual ways to combine results, beside the sceptical one."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from sceptical_cli.answers.averages import WeightedAverage
from sceptical_cli.answers.budget import Blue, Contribution
from sceptical_cli.answers.shown import Shown
from sceptical_cli.errors import UserError, check_choice
from sceptical_cli.jobs.groups import columns_of
from sceptical_cli.jobs.loading import load_groups, settings_for_groups
from sceptical_cli.jobs.methods import METHODS, Case, Estimate, usual_methods
from sceptical_cli.methods import weighted
from sceptical_cli.numerics.arithmetic import usual_arithmetic
from sceptical_cli.process.progress import SILENT, Reporter
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Shown):
    data: Measurements
    settings: Settings
    problem: Problem = field(repr=False)
    methods: dict[str, Estimate]
    group: str | tuple[str, ...] | None = None  # the column, or several
    groups: dict[str, Estimate] = field(default_factory=dict)  # each one's average, scaled by its Birge ratio
    prescaled: Estimate | None = None  # the weighted average of those
    chosen: tuple[str, ...] = ()  # the methods asked for; none means all

    @cached_property
    @usual_arithmetic()
    def blue(self) -> Blue:
        return Blue.of(self.data, self.problem)

    @cached_property
    @usual_arithmetic()
    def weighted(self) -> WeightedAverage:
        return WeightedAverage.of(self.problem)

    @property
    def sources(self) -> tuple[Contribution, ...]:
        return self.blue.sources

    @property
    def ok(self) -> bool:
        return all(method.sampler is None or method.sampler.ok for method in self.methods.values())


class Comparisons(Shown, dict[str, Comparison | UserError]):
    """Each group's comparison, or the error that it met, by the group's name."""

    def __init__(self, by: str | tuple[str, ...], settings: Settings) -> None:
        self.by, self.settings = by, settings

    @property
    def compared(self) -> dict[str, Comparison]:
        return {name: one for name, one in self.items() if isinstance(one, Comparison)}


def compare_groups(
    table: Any, by: str | Sequence[str], chosen: Iterable[str], reporter: Reporter = SILENT, **options: Any
) -> Comparisons:
    """One comparison for each value of the column or columns `by`."""
    if options.pop("group", None) is not None:
        raise UserError("--by and --group contradict each other: --by takes each group alone. Give one of them.")
    settings, columns = settings_for_groups(**options), columns_of(by)
    chosen, groups = _checked_names(chosen, settings), load_groups(table, by, settings)
    found = Comparisons(columns if columns[1:] else columns[0], settings)
    with reporter.task("Comparing", len(groups)) as advance:
        for name, data in groups:
            try:
                found[name] = data if isinstance(data, UserError) else compare(data, settings, chosen=chosen)
            except UserError as error:
                found[name] = error
            advance(1)
    return found


def _checked_names(chosen: Iterable[str], settings: Settings) -> tuple[str, ...]:
    chosen = tuple(dict.fromkeys(chosen))
    for name in chosen:
        check_choice("--method", name, tuple(METHODS))
    if "with_bias" in chosen and "with_bias" not in usual_methods(settings):
        raise UserError("--method with_bias and --bias 0 contradict each other. Give one of them.")
    return chosen


def compare(
    data: Measurements,
    settings: Settings,
    reporter: Reporter = SILENT,
    group: str | Sequence[str] | None = None,
    chosen: Iterable[str] = (),
) -> Comparison:
    chosen, usual = _checked_names(chosen, settings), usual_methods(settings)
    case = Case(data, settings, reporter)
    problem = case.problem
    methods = {
        name: case.completed(method.estimate(case)) for name, method in usual.items() if name in chosen or not chosen
    }
    columns = tuple(group) if isinstance(group, list | tuple) else () if group is None else (str(group),)
    if not columns:
        return Comparison(data, settings, problem, methods, chosen=chosen)
    groups, prescaled = _prescale(data, replace(problem, correlation=None))
    groups = {name: case.completed(average) for name, average in groups.items()}
    prescaled = replace(case.completed(prescaled), ignores=case.no_matrix + case.no_limits + case.as_stated)
    return Comparison(
        data, settings, problem, methods, columns if len(columns) > 1 else columns[0], groups, prescaled, chosen
    )


def _prescale(data: Measurements, problem: Problem) -> tuple[dict[str, Estimate], Estimate]:
    """The paper's "curious bias": scaling each group's error first moves the weighted average of all."""
    members = defaultdict(list)
    for k, (number, row) in enumerate(zip(data.numbers, data.included, strict=True)):
        members[row.group or f"row {number}, in no group"].append(k)
    frame, groups, means, sds = problem.frame, {}, [], []
    for name, rows in members.items():
        fit = weighted.weighted(problem.select(np.array(rows)))
        scale = max(1.0, fit.birge or 1.0)
        means.append(fit.mean)
        sds.append(fit.sd * scale)
        details: dict[str, float | None] = {"results": len(rows), "scale": scale}
        groups[name] = Estimate(frame.position(fit.mean, fit.sd), frame.width(sds[-1]), details)
    both = weighted.fit(np.array(means), np.array(sds))
    shift = both.mean - weighted.weighted(problem).mean
    shift = 0.0 if math.isclose(shift, 0, abs_tol=1e-12 * both.sd) else frame.width(shift)
    return groups, Estimate(frame.position(both.mean, both.sd), frame.width(both.sd), {"shift": shift})
