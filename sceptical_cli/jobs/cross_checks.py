"""What `check` and `compare` can add to a combination's report without NUTS."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from sceptical_cli.answers.result import Result
from sceptical_cli.errors import UserError
from sceptical_cli.jobs.combination import bare, combine
from sceptical_cli.jobs.comparison import Comparison
from sceptical_cli.jobs.methods import Case, usual_methods
from sceptical_cli.jobs.sensitivity import Sensitivity, leave_one_out
from sceptical_cli.jobs.sensitivity.correlation_scan import planned, scan
from sceptical_cli.process.progress import SILENT
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.settings import Settings

MOST_LEFT_OUT = 30  # results; the plot's time grows with them
MOST_COMPARED = 200
_MOST_SAMPLED_STEPS = 8  # of the scan of the correlations


def _quick(settings: Settings) -> Settings:
    """No NUTS, and a third of the draws: these runs are many, and serve only to compare."""
    return replace(settings, engine="gibbs", draws=max(settings.draws // 3, 4))


def without_each(data: Measurements, settings: Settings, known: Result | None) -> Sensitivity | None:
    """None for too many results, where only NUTS can run the model, and where a run fails its checks."""
    if len(data.included) > MOST_LEFT_OUT:
        return None
    try:
        quick = replace(_quick(settings), bias=None)
        whole = replace(known or combine(data, quick, brief=True), settings=quick)
        rests = leave_one_out(whole, reweight=True)
    except UserError:
        return None
    if any(rest.sampler and not rest.sampler.ok for rest in rests):
        return None
    return Sensitivity(whole, rests, ())


def other_correlations(whole: Result) -> Sensitivity:
    """The scan of `check`. Where that would take many runs of the Gibbs engine, it is of BLUE instead."""
    steps = planned(whole.data)
    if len(steps) > _MOST_SAMPLED_STEPS and (whole.model.scales_blocks or whole.settings.doubt):
        whole = bare(whole.data, replace(whole.settings, model="weighted", doubt=()))
    return Sensitivity(whole, (), (), scan(whole, steps))


def other_methods(data: Measurements, settings: Settings, known: Result | None) -> Comparison | None:
    """All that need no NUTS and pass their checks. None for too many results."""
    if len(data.included) > MOST_COMPARED:
        return None
    case, methods = Case(data, _quick(replace(settings, model="sceptical")), SILENT), {}
    if known:
        case.fits[settings.model, settings.prior.delta, settings.prior.lam] = replace(known, sampler=known.gibbs)
    for name, method in usual_methods(settings).items():
        with suppress(UserError):
            estimate = case.completed(method.estimate(case))
            if estimate.sampler is None or estimate.sampler.ok:
                methods[name] = estimate
    return Comparison(case.data, case.settings, case.problem, methods)
