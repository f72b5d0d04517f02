"""The summary plot: its bars are read back from the figure, and held to the inputs and to closed forms."""

import io
import math
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from pytest import approx

import sceptical_cli
from sceptical_cli import UserError

THREE = {"values": [3.0, 1.0, 2.0], "uncertainties": [0.5, 1.0, 2.0], "labels": ["run 10", "Run 9", "a"]}
MEAN, SD = 13.5 / 5.25, 5.25**-0.5
SCATTERED = [1, 1.5, 0.4, 2, 1.2, 0.7, 1.8, 0.1]


def table(text):
    return pd.read_csv(io.StringIO(text.replace(" / ", "\n")), dtype=str)


def combine(*table, **options):
    return sceptical_cli.combine(*table, engine="exact", **options)


def rows(axes):
    """By label: the texts at its right, the ends of its bars from the thinnest, and its markers."""
    found = {}
    [bars] = axes.collections
    strokes = sorted(zip(bars.get_linewidths(), bars.get_segments(), strict=True), key=lambda x: x[0])
    for label in (text for text in axes.texts if text.get_position()[0] == 0):
        y = label.get_position()[1]
        found[label.get_text()] = {
            "texts": [text.get_text() for text in axes.texts if text.get_position() == (1, y)],
            "bars": [tuple(ends[:, 0]) for _, ends in strokes if ends[0, 1] == y],
            "marks": {x.get_marker(): x for x in axes.lines if x.get_linestyle() == "None" and y in x.get_ydata()},
        }
    return found


def words(figure):
    return " | ".join(text.get_text() for text in figure.findobj(Text))


def assert_legible(figure):
    FigureCanvasAgg(figure).draw()
    texts = [*figure.legends[0].get_texts(), figure.legends[0].get_title()]
    for axes in filter(lambda axes: axes.get_visible(), figure.axes):
        low, high = axes.get_xlim()
        texts += [*axes.texts, axes.xaxis.label]
        texts += [tick for tick in axes.get_xticklabels() if low <= tick.get_position()[0] <= high]
    boxes = [(text.get_text(), text.get_window_extent().padded(-0.5)) for text in texts if text.get_text()]
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []
    assert [text for text, box in boxes if not all(figure.bbox.contains(*xy) for xy in box.corners())] == []


@pytest.mark.parametrize("k", [1, 2])
def test_bars_and_texts_are_the_inputs_and_the_answer(k):
    figure = combine(**THREE, model="weighted", expand=k).plot("forest")
    found = rows(figure.axes[0])
    assert list(found) == ["run 10", "Run 9", "a", "weighted", "safe range, 95%"]
    assert found["run 10"]["texts"] == [f"3.0 ± {0.5 * k}", f"{4 / 5.25:.1%}"]
    assert found["run 10"]["bars"] == [approx((3 - 0.5 * k, 3 + 0.5 * k))]
    assert found["weighted"]["texts"] == [f"{MEAN:.2f} ± {k * SD:.2f}"]
    assert found["weighted"]["bars"] == [approx((MEAN - k * SD, MEAN + k * SD))]
    [band] = figure.axes[0].patches
    assert (band.get_x(), band.get_width()) == approx((MEAN - k * SD, 2 * k * SD))
    assert found["safe range, 95%"]["bars"] == [approx(combine(**THREE, model="weighted").quote.safe.interval)]
    assert f"± {k}σ" in words(figure)


@pytest.mark.parametrize(
    ("sort", "order"), [("value", [1, 2, 0]), ("uncertainty", [0, 1, 2]), ("label", [2, 1, 0]), (None, [0, 1, 2])]
)
def test_the_order_of_the_rows(sort, order):
    found = rows(combine(**THREE, model="weighted", bias=0, sort=sort).plot("forest").axes[0])
    assert list(found) == [*(THREE["labels"][k] for k in order), "weighted"]  # and no safe range
    assert found["run 10"]["texts"] == ["3.0 ± 0.5", "76.2%"]


def test_an_unknown_order_is_refused():
    with pytest.raises(UserError, match="--sort"):
        combine(**THREE, sort="weight")


def test_a_bar_that_leaves_the_frame_ends_in_an_arrow_and_a_left_out_result_is_hollow():
    values, plus, minus = [1, 1.1, 0.9, 1, 1.05, 1, 1, 1e4], [0.1] * 6 + [500, 1], [0.1] * 7 + [1]
    result = combine(values, plus=plus, minus=minus, labels=list("abcdefgh"), exclude="a")
    found = rows(result.plot("forest").axes[0])
    assert [set(found[label]["marks"]) for label in "bgh"] == [{"o"}, {"o", ">"}, {">"}]
    assert [found[label]["marks"]["o"].get_markerfacecolor() == "white" for label in "ab"] == [True, False]
    assert found["g"]["bars"][0][0] == approx(0.9)


def test_the_inner_bar_is_the_own_error():
    data = table("label,value,stat,syst / a,10,3,4 / b,11,6,4")
    found = rows(combine(data, budget=True, shared="syst", model="weighted").plot("forest").axes[0])
    assert found["a"]["bars"] == [approx((5, 15)), approx((7, 13))]


@pytest.mark.parametrize("kind", ["forest", "posterior"])
def test_the_quoted_line_is_the_one_in_bold(kind):
    result = combine(SCATTERED, [0.1] * 8, external=0.5)
    assert result.quote.line == "dark"
    figure = result.plot(kind)
    bold = [text.get_text() for text in figure.findobj(Text) if text.get_weight() == "bold" and text.get_text()]
    total = math.hypot(combine(SCATTERED, [0.1] * 8, model="dark").mu.sd, 0.5)
    assert bold[0] == "dark" and f"± {total:.2f}" in words(figure)


def test_separated_modes_have_a_row_each_and_no_mean():
    axes = combine([0, 100], [1, 1]).plot("forest").axes[0]
    assert sorted(band.get_x() + band.get_width() / 2 for band in axes.patches) == approx([0, 100], abs=0.05)


def test_logarithms_are_drawn_as_ratios():
    data = table("label,OR,se / a,2,0.5 / b,8,0.5")
    axes = combine(data, log=True, uncertainty_as="log", model="weighted").plot("forest").axes[0]
    found, factor = rows(axes), math.exp(0.5 / math.sqrt(2))
    assert axes.get_xscale() == "log" and found["a"]["texts"][0] == "2.00 +1.30 −0.79"
    assert found["weighted"]["bars"] == [approx((4 / factor, 4 * factor))]


def test_groups_and_a_prediction():
    data = table("label,method,value,error / a,beam,10,3 / b,trap,2,1 / c,beam,10,4")
    found = rows(combine(data, between="method", against=(5, 0.5), model="weighted").plot("forest").axes[0])
    look = {label: [(marker, x.get_color()) for marker, x in row["marks"].items()] for label, row in found.items()}
    assert look["a"] == look["c"] == look["beam"] != look["b"] == look["trap"]
    assert found["beam"]["bars"] == [approx((7.6, 12.4))] and found["prediction"]["bars"] == [approx((4.5, 5.5))]


def test_joint_has_a_panel_for_each_quantity():
    data = table("label,q,value,error / x,a,1,0.3 / y,2 * a,2,0.8 / z,b - a,5,0.1")
    figure = sceptical_cli.joint(data, "q", model="weighted", engine="exact", bias=0).plot("forest")
    a, b = map(rows, figure.axes)
    assert a["y / 2"]["bars"] == [approx((0.6, 1.4))] and a["weighted"]["texts"] == ["1.00 ± 0.24"]
    assert list(b) == ["weighted"] and b["weighted"]["texts"] == ["6.00 ± 0.26"] and "1 of 3" in words(figure)
    assert_legible(figure)


def test_groups_with_different_units_share_no_axis_and_a_selection_says_so():
    data = pd.DataFrame({"q": [f"g{k}" for k in range(70)], "value": range(70), "error": 1, "unit": ["s", "kg"] * 35})
    figure = sceptical_cli.combine_groups(data, "q", model="weighted", bias=0).plot()
    assert [list(rows(axes)) for axes in figure.axes] == [[f"g{k}" for k in range(first, 60, 2)] for first in (0, 1)]
    assert "kg" in figure.axes[1].get_xlabel() and "60 of 70" in words(figure)
    assert_legible(figure)


@pytest.mark.parametrize("n", [2, 100])
def test_no_text_overlaps_and_it_can_be_read_in_one_column(n):
    rng = np.random.default_rng(n)
    figure = combine(rng.normal(1115.68, 0.01, n).round(4), [0.01] * n, model="weighted", bias=0).plot("forest")
    assert_legible(figure)
    assert 9 * 86 / (25.4 * figure.get_figwidth()) > 5.5 and ("60 of 100" in words(figure)) == (n == 100)  # points


def test_long_numbers_and_odd_labels_stay_as_they_are():
    values, labels = ["429228004229873.01", "429228004229873.13"], [r"$\frac{$", "W" * 50]
    figure = combine(values, ["0.10", "0.20"], labels=labels, unit="$Hz\\").plot("forest")
    assert rows(figure.axes[0])[labels[0]]["texts"][0] == "429228004229873.01 ± 0.10"
    assert_legible(figure)


@pytest.mark.parametrize("format", ["png", "pdf", "svg"])
def test_one_command_does_not_replace_the_figure_of_the_other(format):
    data, options = table("q,value,error / a,1,0.3 / b,2,0.8"), {"model": "weighted", "bias": 0}
    fit = sceptical_cli.joint(data.iloc[:1], "q", engine="exact", **options)
    for _ in range(2):  # but it replaces its own
        figure = (sceptical_cli.save(fit, "out", plot_format=format) / f"forest.{format}").read_bytes()
    with pytest.warns(UserWarning, match=rf"forest\.{format} belongs to a run of sceptical joint"):
        sceptical_cli.save(sceptical_cli.combine_groups(data, "q", **options), "out", plot_format=format)
    assert Path(f"out/forest.{format}").read_bytes() == figure
