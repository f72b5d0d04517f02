"""What every answer can do in a notebook. The work is done in output/notebook.py."""

from __future__ import annotations

from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def presenter() -> ModuleType:
    from sceptical_cli.output import notebook  # late, since output/ imports the answers

    return notebook


class Shown:
    def plot(self, kind: str | None = None, ax: Axes | None = None, *, digits: int | str = 2) -> Figure:
        """One of the command's plots, as a matplotlib figure to change and save.

        `kind` is the name of its file, such as "rescaling"; by default the main plot. With `ax` it is drawn there, its
        panels sharing that place, and the figure of `ax` is returned.
        """
        return presenter().plot(self, kind, ax, digits)

    def __str__(self) -> str:
        return presenter().text(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: print it for its page>"

    def _repr_html_(self) -> str:
        return presenter().html(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> dict[str, str]:
        """IPython would prefer a subclass's own __repr__ to the _repr_pretty_ that it inherits."""
        return {"text/plain": str(self), "text/html": self._repr_html_()}
