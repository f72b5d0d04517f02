"""Stand in for a whole figure, so that a plot goes into one axes of the user's figure instead."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.gridspec import GridSpec, GridSpecBase
from matplotlib.ticker import ScalarFormatter


class Panels:
    """Has those methods of Figure that lay a plot out. The user's axes becomes the first panel."""

    def __init__(self, first: Axes, width: float) -> None:
        self.axes, self.owner = [first], first.figure
        self.room = first.bbox.width / self.owner.dpi / width  # as a share of what the plot would like
        # It was made under the user's settings, and must match the panels that join it.
        first.spines[["top", "right"]].set_visible(False)
        first.tick_params(labelsize=rcParams["font.size"])
        for axis in (first.xaxis, first.yaxis):
            axis.label.set_fontsize(rcParams["font.size"])
            if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
                formatter.set_useOffset(False)  # the label states any offset

    def subplots(
        self,
        nrows: int = 1,
        ncols: int = 1,
        *,
        sharex: Any = False,
        sharey: Any = False,
        squeeze: bool = True,
        **ratios: Any,
    ) -> Any:
        panels = np.full((nrows, ncols), self.axes[0], object)
        if panels.size > 1:
            grid = self._divide(nrows, ncols, ratios | ratios.pop("gridspec_kw", {}))
            self.axes[0].set_subplotspec(grid[0, 0])
            for i, j in list(np.ndindex(nrows, ncols))[1:]:
                leaders = {True: panels[0, 0], "all": panels[0, 0], "row": panels[i, 0], "col": panels[0, j]}
                leaders |= {"row": None} if j == 0 else {"col": None} if i == 0 else {}
                panels[i, j] = self.owner.add_subplot(
                    grid[i, j], sharex=leaders.get(sharex), sharey=leaders.get(sharey)
                )
            for panel in panels[:-1].flat if sharex in (True, "all", "col") else ():
                panel.tick_params(labelbottom=False)
            for panel in panels[:, 1:].flat if sharey in (True, "all", "row") else ():
                panel.tick_params(labelleft=False)
        self.axes = list(panels.flat)
        return panels if not squeeze else panels.item() if panels.size == 1 else panels.squeeze()

    def _divide(self, nrows: int, ncols: int, options: dict[str, Any]) -> GridSpecBase:
        first = self.axes[0]
        if place := first.get_subplotspec():
            return place.subgridspec(nrows, ncols, **options)
        left, bottom, right, top = first.get_position().extents  # it was placed by hand
        first.set_axes_locator(None)  # type: ignore[arg-type]
        return GridSpec(nrows, ncols, left=left, bottom=bottom, right=right, top=top, **options)

    def legend(self, *entries: Any, ncols: int = 1, **look: Any) -> Artist:
        """Above the first panel, in as many columns as there is room for."""
        if not entries and "handles" not in look:
            look["handles"] = [handle for axes in self.axes for handle in axes.get_legend_handles_labels()[0]]
        height = 1 + 0.3 * self.owner.dpi / self.axes[0].bbox.height if self.axes[0].get_title() else 1
        look |= {"loc": "lower center", "bbox_to_anchor": (0.5, height)}
        return self.axes[0].legend(*entries, ncols=max(1, min(ncols, int(ncols * self.room + 0.3))), **look)

    def suptitle(self, text: str, **look: Any) -> Artist:
        place: dict[str, Any] = {"xycoords": "axes fraction", "xytext": (0, 24), "textcoords": "offset points"}
        return self.axes[0].annotate(text, (0, 1), **place | look)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.owner, name)
