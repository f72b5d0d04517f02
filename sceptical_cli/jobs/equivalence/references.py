"""The methods of `equivalence`, in one table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from sceptical_cli.answers.result import Result
from sceptical_cli.engines import exact
from sceptical_cli.engines.exact.difference import half_width
from sceptical_cli.engines.exact.distribution import ExactDistribution
from sceptical_cli.engines.families.dark.equivalence import En_of_last, of_dark
from sceptical_cli.methods.equivalence import Degrees, of_power_moderated, of_weighted, stated_pairs, with_left_out
from sceptical_cli.process.progress import Advance, Reporter
from sceptical_cli.process.workers import parallel_map
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

LEAVE_ONE_OUT = range(3, 31)  # the numbers of included results for which `dark` gives En_left_out


@dataclass(frozen=True)
class Reference:
    title: str
    # From the model's Result, or else the Problem; and from the Problem with the left-out results after the others.
    degrees: Callable[[Any, Problem, Settings, Reporter], Degrees]
    model: str | None = None
    takes: tuple[str, ...] = ()  # what it can allow for, in the words of the message that refuses the rest


def _formula(
    formula: Callable[..., Degrees], problem: Problem, everyone: Problem, settings: Settings, _: Reporter
) -> Degrees:
    return formula(problem, everyone, settings.level)


def _dark(result: Result, everyone: Problem, settings: Settings, reporter: Reporter) -> Degrees:
    """One wrong result can set tau, and so pass. Each is therefore tested against the others alone too."""
    assert isinstance(result.mu.scaled, ExactDistribution)
    degrees, rows = of_dark(result.mu.scaled, everyone, settings.level), result.data.included
    if len(rows) not in LEAVE_ONE_OUT:
        return degrees

    def without(k: int, advance: Advance) -> float:
        rest = _without(k, result)
        found = En_of_last(rest, with_left_out(rest.problem, [rows[k]]), settings.level)
        advance(1)
        return found

    En = degrees.D / degrees.U  # stays for those that are left out already
    with reporter.task("Leaving each out", len(rows)) as advance:
        En[: len(rows)] = parallel_map(without, range(len(rows)), cores=settings.cores, advance=advance)
    return replace(degrees, En_left_out=En)


def _against_the_rest(result: Result, everyone: Problem, settings: Settings, reporter: Reporter) -> Degrees:
    """D is against the combination of the others, as in `check`. The result tested has its stated uncertainty."""
    whole, problem = result.mu.scaled, result.mu.problem
    assert isinstance(whole, ExactDistribution)
    D, U = np.full((2, everyone.n), np.nan)
    with reporter.task("Comparing", everyone.n) as advance:
        for k in range(problem.n == 1, everyone.n):  # a single result has no others
            rest = _without(k, result) if k < problem.n else whole
            frame, centre = rest.problem.frame, rest.middle
            ratio = float(frame.scale / problem.frame.scale)
            own = everyone.select(slice(k, k + 1))
            distance = own.distances(problem.frame.to_scaled(frame.origin), centre * ratio)
            D[k] = -distance[0]
            U[k] = half_width(rest, centre, float(own.error_at(distance)[0]) / ratio, settings.level) * ratio
            advance(1)
    return Degrees(whole.middle, whole.sd, D, U, partial(stated_pairs, everyone, settings.level))


def _without(k: int, result: Result) -> ExactDistribution:
    """The posterior from all included results but the k-th. Its frame may have another origin and scale."""
    data, problem = result.data, result.mu.problem
    assert result.model.density
    fewer = replace(data, rows=data.included[:k] + data.included[k + 1 :], correlation=None, budget=())
    return exact.posterior(result.model.density, fewer, result.settings, problem.select(np.arange(problem.n) != k))


CORRELATIONS, ASYMMETRY, LIMITS = "correlations", "asymmetric errors", "--lower, --upper or --mu-prior"
REFERENCES = {
    "dark": Reference("dark uncertainty", _dark, "dark", (LIMITS,)),
    "weighted": Reference("weighted average", partial(_formula, of_weighted), takes=(CORRELATIONS, ASYMMETRY)),
    "power-moderated": Reference("power-moderated mean", partial(_formula, of_power_moderated)),
    "sceptical": Reference("sceptical", _against_the_rest, "sceptical", (ASYMMETRY, LIMITS)),
}
