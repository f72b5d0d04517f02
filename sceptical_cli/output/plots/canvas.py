"""The look of every plot, and how one is saved."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable

from ...engines.nuts.libraries import hushed
from ...process import caches
from ..ownership import CREATOR

caches.ensure_writable()
with hushed():  # the first import announces that it builds a font cache
    import matplotlib.style
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure

Drawing = Callable[[], Figure]
WIDTH = 7.0  # inches
ROW = 0.22  # inches for one labelled line
# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7"
INK, GREY = "#222222", "#8a8a8a"

_STYLE = {
    "font.size": 9,
    "text.parse_math": False,  # labels are the user's text
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "savefig.dpi": 150,
    "pdf.fonttype": 42,
    "svg.hashsalt": CREATOR,
}
_METADATA = {
    "png": {"Software": CREATOR},
    "pdf": {"Creator": CREATOR, "CreationDate": None},
    "svg": {"Creator": CREATOR, "Date": None},
}


def figure(height: float, width: float = WIDTH) -> Figure:
    return Figure((width, height), layout="constrained")


def draw(drawing: Drawing, formats: Iterable[str]) -> dict[str, bytes]:
    """The plot in each format, whatever the user's matplotlibrc says, and with no date in it."""
    images = {}
    with hushed(), matplotlib.style.context(["default", _STYLE]):
        plot = drawing()
        for name in sorted(formats):
            out = io.BytesIO()
            plot.savefig(out, format=name, metadata=_METADATA[name])
            images[name] = out.getvalue()
    return images
