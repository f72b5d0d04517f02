"""Any answer in any format."""

from __future__ import annotations

from sceptical_cli import defaults
from sceptical_cli.answers.result import Result
from sceptical_cli.errors import check_choice
from sceptical_cli.jobs.groups import Combinations
from sceptical_cli.numerics.arithmetic import usual_arithmetic
from sceptical_cli.output.kinds import Answer, kind_of, style_of, viewable
from sceptical_cli.output.latex import as_latex
from sceptical_cli.output.machine import as_csv, as_json
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.page import as_text


@usual_arithmetic()
def render(answer: Answer | Combinations, format: str = "text", *, digits: int | str = 2) -> str:
    """What the command prints.

    Parameters
    ----------
    answer
        What `combine`, or another of the functions, returned.
    format
        "text", "json", "csv" or "latex".
    digits
        Significant digits of a printed uncertainty, or "pdg" for the PDG's rule.
    """
    style = style_of(answer, digits)
    answer = viewable(answer, style, json=format == "json")
    view = kind_of(type(answer)).view
    check_choice("--format", format, defaults.FORMATS)
    if format == "json":
        return as_json(view.document(answer)) + "\n"
    if format == "csv":
        return as_csv(view.records(answer))
    return (as_latex if format == "latex" else as_text)(view.page(answer, style))


def sentences(answer: Answer, style: Style) -> list[str]:
    """What the page says in words. A combination's need none of its tables, which cost the most."""
    view = kind_of(type(answer)).view
    return view.sentences(answer, style) if isinstance(answer, Result) else view.page(answer, style).sentences
