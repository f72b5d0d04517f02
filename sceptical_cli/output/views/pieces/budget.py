"""BLUE by result and by source, as combine, compare and check all show it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP
from typing import Any

from sceptical_cli.answers.budget import Blue, Contribution
from sceptical_cli.numerics.precise import WIDE
from sceptical_cli.output.machine import Record
from sceptical_cli.output.numbers import Figure, Style
from sceptical_cli.output.page import Cell, Table, cell_text
from sceptical_cli.output.views.pieces import ratios, shared
from sceptical_cli.question.measurements import Measurement, Measurements

NEGATIVE = "A minus sign marks a negative variance, which indefinite correlations allow: it subtracts in quadrature."
_LARGEST, _NAMED = 8, 3  # sources on the screen: in a table, and in a sentence
_CUT = "Every source is in the report, and in --format latex or json."


@dataclass(frozen=True)
class Factors:
    """More columns for the table by source: what a model makes of each."""

    header: list[str]
    cells: dict[str, list[Cell]]  # by the source's name
    strained: set[str]  # the sources that the screen must show, however small
    remarks: list[str]


def tables(blue: Blue, data: Measurements, style: Style, *, doubted: bool) -> list[Table]:
    return [by_result(blue, data, style), by_source(blue, data, style, doubted=doubted)]


def by_result(blue: Blue, data: Measurements, style: Style) -> Table:
    shown = [data.numbers[k] for k in shared.most_telling([abs(weight) for weight in blue.weights.values()])]
    rows: list[list[Cell]] = [
        [data.rows[k - 1].label, as_read(data.rows[k - 1], data, style), *weight_and_pull(blue, k)] for k in shown
    ]
    rows.append(["BLUE", style.quote(blue.mean, blue.sd), "", ""])
    count = len(blue.weights)
    cut = [f"Shown here: the {len(shown)} largest weights of {count:,}."] if len(shown) < count else []
    return Table(["result", _titled("value", data), "BLUE weight", "pull"], rows, cut, total=True)


def as_read(row: Measurement, data: Measurements, style: Style) -> Figure:
    """A result's value and uncertainty, with the digits that the file gave.

    A budget's total has no digits of its own. It is rounded to the value's last place, if that leaves it two to four.
    """
    sides, last = [row.plus, row.minus], int(row.value.as_tuple().exponent)
    if data.budget and all(side and 1 <= side.adjusted() - last <= 3 for side in sides):
        sides = [side.quantize(row.value, ROUND_HALF_UP, WIDE) for side in sides]
    return style.as_given(row.value, *sides)


def weight_and_pull(blue: Blue, number: int) -> list[Cell]:
    """With a sign and a fixed number of decimals, so that they line up."""
    return [
        Style().value(blue.weights.get(number), 0.01, sign=True),
        Style().value(blue.pulls.get(number), 0.1, sign=True),
    ]


def by_source(blue: Blue, data: Measurements, style: Style, *, doubted: bool, factors: Factors | None = None) -> Table:
    """The screen has the largest sources and those under strain, and the rest summed."""
    header = ["source", _titled("uncertainty of BLUE", data), "share of its variance"]
    header += factors.header if factors else []
    notes = [*remarks(blue, data, doubted=doubted), *(factors.remarks if factors else [])]

    def table(sources: Sequence[Contribution]) -> Table:
        rows: list[list[Cell]] = [[x.name, size(x, blue.sd, style), share(x.share)] for x in sources]
        rows.append(["total", style.value(blue.sd, blue.sd), share(1)])
        for row, source in zip(rows, sources, strict=False):
            row += factors.cells.get(source.name, []) if factors else []
        return Table(header, [row + [""] * (len(header) - len(row)) for row in rows], notes, total=True)

    ranked = sorted(blue.sources, key=lambda source: -abs(source.share))
    rest = [source for source in ranked[_LARGEST:] if not (factors and source.name in factors.strained)]
    if len(rest) <= 2:
        return table(blue.sources)
    summed = Contribution.of(f"{len(rest)} others", sum(source.share for source in rest), blue.sd)
    short = table([*(source for source in ranked if source not in rest), summed])
    return replace(table(blue.sources), on_screen=replace(short, remarks=[*notes, _CUT]))


def largest(blue: Blue, data: Measurements, style: Style, factors: Factors | None) -> list[str]:
    """In place of the table by source, where the screen has no room for it."""
    ranked = sorted(blue.sources, key=lambda source: -abs(source.share))
    listed = ", ".join(f"{x.name} {size(x, blue.sd, style)}" for x in ranked[:_NAMED])
    which = f"Largest of {len(ranked)} sources" if len(ranked) > _NAMED else "Sources"
    found = [f"{_titled(f'{which}, for BLUE', data)}: {listed}."]
    if factors and (strained := [x.name for x in ranked if x.name in factors.strained]):
        rescaled = ", ".join(f"{name} (r: {cell_text(factors.cells[name][0])})" for name in strained)
        found.append(f"Under strain, or doubted: {rescaled}.")
    return found


def size(source: Contribution, total: float, style: Style) -> Figure:
    """To the last digit of the total. What would round to 0 gets one digit of its own, and so keeps its sign."""
    usual = style.value(source.uncertainty, total)
    if source.share and usual == style.value(0, total):
        return Style(1).value(source.uncertainty, abs(source.uncertainty))
    return usual


def share(fraction: float) -> Figure:
    text = f"{100 * fraction:.1f}"
    return Figure(f"{text}%", rf"${text}$\%")


def _titled(title: str, data: Measurements) -> str:
    if data.log:
        return f"{title} (logarithm)"
    return f"{title} ({data.unit})" if data.unit else title


def remarks(blue: Blue, data: Measurements, *, doubted: bool) -> Iterator[str]:
    yield "The sources add in quadrature to the uncertainty of BLUE, the weighted average, and of no other method."
    if any(source.share < 0 for source in blue.sources):
        yield NEGATIVE
    if data.asymmetric:
        yield "An asymmetric uncertainty is divided among its sources by the means of their two sides."
    if doubted:
        yield "BLUE, its weights and pulls, and this table take every source as stated, doubted or not."


def result_json(blue: Blue, number: int) -> dict[str, float | None]:
    return {"weight": blue.weights.get(number), "pull": blue.pulls.get(number)}


def measurements_json(blue: Blue, data: Measurements) -> list[dict[str, Any]]:
    return [shared.measurement_json(row) | result_json(blue, k) for k, row in enumerate(data.rows, 1)]


def sources_json(blue: Blue) -> list[dict[str, Any]]:
    return [vars(source) for source in blue.sources]


def source_records(blue: Blue, data: Measurements) -> list[Record]:
    return [{**source, "unit": ratios.unit_of_mu(data)} for source in sources_json(blue)]


def columns(blue: Blue) -> dict[str, float | None]:
    """The last columns of a CSV row."""
    return {
        **{f"variance[{source.name}]": source.variance for source in blue.sources},
        **{f"weight[{k}]": weight for k, weight in blue.weights.items()},
        **{f"pull[{k}]": pull for k, pull in blue.pulls.items()},
    }
