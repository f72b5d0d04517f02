"""Any answer in a notebook: the page that the command prints, and its plots as figures."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from sceptical_cli.answers.quote import Quote
from sceptical_cli.errors import UserError
from sceptical_cli.numerics.arithmetic import usual_arithmetic
from sceptical_cli.output.kinds import kind_of, style_of, viewable
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.page import as_text, cell_text
from sceptical_cli.output.views.pieces import quotation
from sceptical_cli.process import notices

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@usual_arithmetic()
def text(answer: Any) -> str:
    """The command's page, and then the errors that it would give beside it."""
    style = style_of(answer, Style.digits)
    answer = viewable(answer, style)
    view = kind_of(type(answer)).view
    errors = [f"Error: {failure}" for failure in view.failures(answer)]
    return "\n".join([as_text(view.page(answer, style)).removesuffix("\n"), *errors])


@usual_arithmetic()
def sentence(quote: Quote) -> str:
    return cell_text(quotation.sentence(quote, Style()))


@usual_arithmetic()
def html(answer: Any) -> str:
    import jinja2

    style = style_of(answer, Style.digits)
    answer = viewable(answer, style)
    view = kind_of(type(answer)).view
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["cell"] = cell_text
    template = environment.from_string(Path(__file__).with_name("notebook.html").read_text("utf-8"))
    return template.render(page=view.page(answer, style), failures=view.failures(answer))


@usual_arithmetic()
def plot(answer: Any, kind: str | None, ax: Axes | None, digits: int | str) -> Figure:
    from sceptical_cli.output import plots
    from sceptical_cli.output.plots import canvas

    style = style_of(answer, digits)
    drawings = plots.of(viewable(answer, style), style)
    if not drawings:
        raise UserError("This answer has no plot.")
    if kind is not None and kind not in list(drawings):
        raise UserError(f'kind is "{kind}". The plots of this answer are: {", ".join(drawings)}.')
    if ax is not None and not isinstance(ax, canvas.Axes):
        raise UserError(f"ax is a {type(ax).__name__}. It must be one matplotlib Axes, such as plt.subplots()[1].")
    with notices.given_once():
        return canvas.hand_over(drawings[kind or next(iter(drawings))], ax)
