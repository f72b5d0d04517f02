"""The plots. Only this package imports matplotlib, and never pyplot, so no display is needed."""

from __future__ import annotations

from functools import partial, singledispatch

from sceptical_cli.answers.joint import Joint
from sceptical_cli.answers.result import Result
from sceptical_cli.jobs.comparison import Comparison
from sceptical_cli.jobs.equivalence import Equivalence
from sceptical_cli.jobs.sensitivity import Sensitivity
from sceptical_cli.output.kinds import Answer
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.plots import (
    budget,
    comparison,
    correlation,
    equivalence,
    posterior,
    prior,
    rescaling,
    sensitivity,
    summary,
    tension,
    trace,
)
from sceptical_cli.output.plots.canvas import Drawing
from sceptical_cli.output.plots.canvas import draw as draw
from sceptical_cli.output.plots.joint import marginals, regions
from sceptical_cli.output.views.groups import Groups
from sceptical_cli.question.prior import Prior

Drawings = dict[str, Drawing]
_MOST_IN_CORNER = 6  # quantities


@singledispatch
def of(answer: Answer, style: Style) -> Drawings:
    """The plots that this answer has, by file name; the first is its main plot. Each kind registers its own below."""
    return {}


@of.register
def _of_combination(answer: Result, style: Style) -> Drawings:
    drawings: Drawings = {"posterior": partial(posterior.plot, answer, style)}
    drawings["forest"] = partial(summary.of_combination, answer, style)
    if answer.draws:
        drawings["trace"] = partial(trace.plot, answer)
    if any(answer.rescalings) or answer.blocks or answer.doubted:
        drawings["rescaling"] = partial(rescaling.plot, answer)
    if len(answer.variables) > 1 and answer.correlation_matrix is not None:
        drawings["correlation"] = partial(correlation.plot, answer)
    if answer.tension:
        drawings["tension"] = partial(tension.plot, answer)
    return drawings | _sources("sources", answer, style)


@of.register
def _of_groups(answer: Groups, style: Style) -> Drawings:
    return {"forest": partial(summary.of_groups, answer, style)} if any(row.bars for row in answer.rows) else {}


@of.register
def _of_joint(answer: Joint, style: Style) -> Drawings:
    drawings: Drawings = {}
    if len(answer.quantities) == 2:
        drawings["regions"] = partial(regions.plot, answer, style)
    if len(answer.quantities) <= _MOST_IN_CORNER:
        drawings["corner"] = partial(marginals.corner, answer)
    else:
        drawings["quantities"] = partial(marginals.quantities, answer)
    drawings["forest"] = partial(summary.of_joint, answer, style)
    drawings["pulls"] = partial(marginals.pulls, answer)
    if answer.draws:
        drawings["joint_trace"] = partial(trace.of_joint, answer)
    return drawings


@of.register
def _of_comparison(answer: Comparison, style: Style) -> Drawings:
    drawings: Drawings = {"compare": partial(comparison.plot, answer, style)} if comparison.answered(answer) else {}
    drawings["ideogram"] = partial(comparison.ideogram, answer)
    return drawings | _sources("compare_sources", answer, style)


@of.register
def _of_check(answer: Sensitivity, style: Style) -> Drawings:
    drawings: Drawings = {}
    if any(rest.sd for rest in answer.leave_one_out):
        drawings["leave_one_out"] = partial(sensitivity.leave_one_out, answer)
    if answer.priors:
        drawings["prior_sensitivity"] = partial(sensitivity.priors, answer)
    if any(step.sd for step in answer.correlations):
        drawings["correlation_scan"] = partial(sensitivity.correlations, answer)
    return drawings | _sources("check_sources", answer, style)


@of.register
def _of_equivalence(answer: Equivalence, style: Style) -> Drawings:
    return {"equivalence": partial(equivalence.plot, answer, style)}


@of.register
def _of_prior(answer: Prior, style: Style) -> Drawings:
    return {"prior": partial(prior.plot, answer)}


def _sources(name: str, answer: Result | Comparison | Sensitivity, style: Style) -> Drawings:
    return {name: partial(budget.plot, answer.data, style)} if answer.data.budget else {}
