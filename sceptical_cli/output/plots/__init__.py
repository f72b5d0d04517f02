"""The plots. Only this package imports matplotlib, and never pyplot, so no display is needed."""

from __future__ import annotations

from functools import partial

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
    joint,
    posterior,
    prior,
    rescaling,
    sensitivity,
    trace,
)
from sceptical_cli.output.plots.canvas import Drawing
from sceptical_cli.output.plots.canvas import draw as draw
from sceptical_cli.question.prior import Prior


def of(answer: Answer, style: Style) -> dict[str, Drawing]:
    """The plots that this answer has, by file name."""
    drawings: dict[str, Drawing] = {}
    if isinstance(answer, Prior):
        drawings["prior"] = partial(prior.plot, answer)
    elif isinstance(answer, Joint):
        drawings = joint.drawings(answer)
        if answer.draws:
            drawings["joint_trace"] = partial(trace.of_joint, answer)
    elif isinstance(answer, Equivalence):
        drawings["equivalence"] = partial(equivalence.plot, answer, style)
    elif isinstance(answer, Comparison):
        if comparison.answered(answer):
            drawings["compare"] = partial(comparison.plot, answer, style)
        drawings["ideogram"] = partial(comparison.ideogram, answer)
        drawings |= _sources("compare_sources", answer, style)
    elif isinstance(answer, Sensitivity):
        if any(rest.sd for rest in answer.leave_one_out):
            drawings["leave_one_out"] = partial(sensitivity.leave_one_out, answer)
        if answer.priors:
            drawings["prior_sensitivity"] = partial(sensitivity.priors, answer)
        if any(step.sd for step in answer.correlations):
            drawings["correlation_scan"] = partial(sensitivity.correlations, answer)
        drawings |= _sources("check_sources", answer, style)
    elif isinstance(answer, Result):
        drawings["posterior"] = partial(posterior.plot, answer, style)
        if answer.draws:
            drawings["trace"] = partial(trace.plot, answer)
        if any(answer.rescalings) or answer.blocks or answer.doubted:
            drawings["rescaling"] = partial(rescaling.plot, answer)
        if len(answer.variables) > 1 and answer.correlation_matrix is not None:
            drawings["correlation"] = partial(correlation.plot, answer)
        drawings |= _sources("sources", answer, style)
    return drawings


def _sources(name: str, answer: Result | Comparison | Sensitivity, style: Style) -> dict[str, Drawing]:
    return {name: partial(budget.plot, answer.data, style)} if answer.data.budget else {}
