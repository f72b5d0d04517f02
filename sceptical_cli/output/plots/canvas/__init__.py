"""The look of every plot, and how one is saved."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import cast

from sceptical_cli.output.ownership import CREATOR
from sceptical_cli.process import caches
from sceptical_cli.process.quiet import hushed
from sceptical_cli.version import __version__

with hushed(), caches.writable():  # the first import announces that it builds a font cache
    import matplotlib.style
    from matplotlib import ticker as ticker
    from matplotlib.axes import Axes as Axes
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure as Figure
    from matplotlib.text import Text

    from sceptical_cli.output.plots.canvas import fonts
    from sceptical_cli.output.plots.canvas.panels import Panels

Drawing = Callable[[], Figure]
WIDTH = 7.0  # inches
ROW = 0.22  # inches for one labelled line
# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7"
INK, GREY = "#222222", "#8a8a8a"

_DPI = 150
_STYLE = {
    "font.family": fonts.FAMILY,
    "font.size": 9,
    "text.parse_math": False,  # labels are the user's text
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "savefig.dpi": _DPI,
    "pdf.fonttype": 42,
    "svg.hashsalt": CREATOR,
}
_users_axes: ContextVar[Axes | None] = ContextVar("users_axes", default=None)


class Plot(Figure):
    """A figure that a notebook shows, though pyplot knows nothing of it."""

    command = ""  # named in the file, where two commands write one of the same name

    def _repr_png_(self) -> bytes:
        out = io.BytesIO()
        with hushed():
            self.savefig(out, format="png", dpi="figure")
        return out.getvalue()


def figure(height: float, width: float = WIDTH) -> Figure:
    """Every plot begins here."""
    if axes := _users_axes.get():
        return cast(Figure, Panels(axes, width))
    return Plot((width, height), layout="constrained")


@contextmanager
def _styled() -> Iterator[None]:
    with hushed(), matplotlib.style.context(["default", _STYLE]):
        yield


def draw(drawing: Drawing, formats: Iterable[str]) -> dict[str, bytes]:
    """The plot in each format, whatever the user's matplotlibrc says, and with no date in it."""
    images = {}
    with _styled():
        plot = drawing()
        if fonts.complete(plot.findobj(Text)):
            matplotlib.rcParams["pdf.fonttype"] = 3  # type 42 cannot hold OpenType outlines, such as Noto's
        plot.set_dpi(_DPI)
        for name in sorted(formats):
            metadata = _metadata(name, getattr(plot, "command", ""))
            out = io.BytesIO()
            if name == "png":  # savefig would draw it twice
                FigureCanvasAgg(plot).print_png(out, metadata=metadata)
            else:
                plot.savefig(out, format=name, metadata=metadata)
            images[name] = out.getvalue()
    return images


def _metadata(format: str, command: str) -> dict[str, str | None]:
    """By this `ownership` knows the file."""
    creator = f"{CREATOR} {__version__}, {command}" if command else CREATOR
    if format == "png":
        return {"Software": creator}
    return {"Creator": creator, "CreationDate" if format == "pdf" else "Date": None}


def hand_over(drawing: Drawing, axes: Axes | None) -> Figure:
    """The plot as a figure, or in the user's axes. It is drawn later, under the user's settings."""
    theirs = {text: text.get_text() for text in axes.findobj(Text)} if axes else {}
    token = _users_axes.set(axes)
    try:
        with _styled():
            plot = drawing()
            parts = plot.axes if axes else [plot]
            texts = [text for part in parts for text in part.findobj(Text) if theirs.get(text) != text.get_text()]
            fonts.complete(texts)
            for panel in plot.axes:
                _fix_tick_size(panel)
    finally:
        _users_axes.reset(token)
    for text in texts:
        # What we wrote stays text, and what the user writes in its place may be mathematics.
        text.set(parse_math="$" not in text.get_text(), usetex=False)
    return axes.figure.figure if axes else plot  # axes.figure may be a subfigure


def _fix_tick_size(panel: Axes) -> None:
    """Unless it is stated, the number of ticks follows the font size of the moment."""
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_tick_params(labelsize=axis.majorTicks[0].label1.get_fontsize())
