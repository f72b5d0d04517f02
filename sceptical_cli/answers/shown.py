"""What every answer can do in a notebook. Answers know nothing of output, so a presenter does the work."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Presenter(Protocol):
    def text(self, answer: Any) -> str: ...

    def html(self, answer: Any) -> str: ...

    def plot(self, answer: Any, kind: str | None, ax: Axes | None, digits: int | str) -> Figure: ...

    def sentence(self, quote: Any) -> str: ...


class Shown:
    presenter: ClassVar[Callable[[], Presenter]]  # the package supplies it, when it is imported

    def plot(self, kind: str | None = None, ax: Axes | None = None, *, digits: int | str = 2) -> Figure:
        """One of the command's plots, as a matplotlib figure to change and save.

        `kind` is the name of its file, such as "rescaling"; by default the main plot. With `ax` it is drawn there, its
        panels sharing that place, and the figure of `ax` is returned.
        """
        return Shown.presenter().plot(self, kind, ax, digits)

    def __str__(self) -> str:
        return Shown.presenter().text(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: print it for its page>"

    def _repr_html_(self) -> str:
        return Shown.presenter().html(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> dict[str, str]:
        """IPython would prefer a subclass's own __repr__ to the _repr_pretty_ that it inherits."""
        return {"text/plain": str(self), "text/html": self._repr_html_()}
