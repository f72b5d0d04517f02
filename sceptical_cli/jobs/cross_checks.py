"""What `check` and `compare` can add to a combination's report without sampling."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from sceptical_cli.errors import UserError
from sceptical_cli.jobs.combination import combine
from sceptical_cli.jobs.comparison import Comparison
from sceptical_cli.jobs.methods import METHODS, Case
from sceptical_cli.jobs.sensitivity import Sensitivity, leave_one_out
from sceptical_cli.process.progress import SILENT
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.settings import Settings

MOST_LEFT_OUT = 30  # results; the plot's time grows with them
MOST_COMPARED = 200


def without_each(data: Measurements, settings: Settings) -> Sensitivity | None:
    """None for too many results, and where the exact engine refuses."""
    if len(data.included) > MOST_LEFT_OUT:
        return None
    try:
        whole = combine(data, replace(settings, engine="exact"), brief=True)
        return Sensitivity(whole, tuple(leave_one_out(whole)), ())
    except UserError:
        return None


def other_methods(data: Measurements, settings: Settings) -> Comparison | None:
    """All that the exact engine does not refuse. None for too many results."""
    if len(data.included) > MOST_COMPARED:
        return None
    case, methods = Case(data, replace(settings, model="sceptical", engine="exact"), SILENT), {}
    for name, method in METHODS.items():
        with suppress(UserError):
            methods[name] = method.estimate(case)
    return Comparison(case.data, case.settings, case.problem, methods)
