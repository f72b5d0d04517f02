"""The correlation matrix of mu and the r_i."""

from __future__ import annotations

import numpy as np

from sceptical_cli.answers.result import Result
from sceptical_cli.output.page import shorten
from sceptical_cli.output.plots.canvas import INK, Figure, figure
from sceptical_cli.output.views.pieces.shared import most_telling

_MOST_WITH_NUMBERS = 13


def plot(result: Result) -> Figure:
    assert result.correlation_matrix is not None
    matrix, names = result.correlation_matrix, list(result.variables)
    kept = [0, *(k + 1 for k in most_telling(np.nan_to_num(np.abs(matrix[0, 1:])).tolist()))]
    matrix, n = matrix[kept][:, kept], len(kept)
    short = ["μ" if k == 0 else shorten(names[k], 16) for k in kept]
    long = [f"{shorten(result.labels[names[k]], 24)}  {name}".strip() for k, name in zip(kept, short, strict=True)]

    side = float(np.clip(0.42 * n, 2.2, max(4.6, 0.14 * n)))
    plot = figure(side + 0.4, side + 1.2 + 0.075 * max(map(len, long)))
    axes = plot.subplots()
    image = axes.imshow(matrix, cmap="RdBu_r", vmin=-1, vmax=1, interpolation="nearest", aspect="auto")
    size = 9 if n <= 25 else 7
    axes.set_xticks(range(n), short, size=size, rotation=0 if n <= 10 and max(map(len, short)) <= 6 else 90)
    axes.set_yticks(range(n), long, size=size)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    if n <= _MOST_WITH_NUMBERS:
        for (i, j), x in np.ndenumerate(matrix):
            text = "–" if np.isnan(x) else f"{x:z.2f}".replace("-", "−")
            colour = "white" if abs(x) > 0.6 else INK
            axes.text(j, i, text, ha="center", va="center", size=8 if n < 12 else 7, color=colour, in_layout=False)
    if n < len(names):
        axes.set_title(f"the {n - 1} of {len(names) - 1} most correlated with μ", size=9)
    plot.colorbar(image, label="correlation", shrink=0.8, aspect=25)
    return plot
