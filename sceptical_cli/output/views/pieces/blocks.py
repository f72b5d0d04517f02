"""The factors r of the errors that results share: block by block, and source by source."""

from __future__ import annotations

from typing import Any

from sceptical_cli.answers.factors import SharedFactors
from sceptical_cli.answers.result import Result
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.page import Cell, Table, shorten
from sceptical_cli.output.views.pieces import shared
from sceptical_cli.output.views.pieces.budget import Factors

_STRAINED = 1.5  # a median r, in units of the prior's
_HEADER = ["rescaling r", "95% of r"]


def shown(result: Result) -> list[str]:
    """All blocks or, of many, those with the highest r."""
    names = list(result.blocks)
    return [names[k] for k in shared.most_telling([result.variables[name].quantiles[0.5] for name in names])]


def tables(result: Result, style: Style) -> list[Table]:
    """With a budget the screen has only the table by source."""
    names, count = shown(result), len(result.blocks)
    if not names:
        return []
    rows: list[list[Cell]] = [
        [shorten(result.sharers(name), 48), *shared.summary_cells(result.variables[name], style)] for name in names
    ]
    notes = [f"Shown here and in the plot: the {len(names)} highest of {count:,}."] if len(names) < count else []
    if not result.data.budget:
        return [Table(["error shared by", *_HEADER], rows, notes)]
    if all(len(numbers) == len(result.data.included) for numbers in result.blocks.values()):
        return []
    rows = [[source_title(result, name), *row] for name, row in zip(names, rows, strict=True)]
    return [Table(["source", "shared by", *_HEADER], rows, notes, on_screen=Table(None, []))]


def source_title(result: Result, block: str) -> str:
    names = result.block_sources[block]
    return names[0] if len(names) == 1 else f"{len(names)} pooled"


def by_source(result: Result, style: Style) -> Factors | None:
    """Of a source with several blocks, the one with the highest r stands for it."""
    blocks = _by_source(result)
    if not blocks:
        return None
    median = {name: result.variables[name].quantiles[0.5] for name in result.blocks}
    highest = {source: max(names, key=median.__getitem__) for source, names in blocks.items()}
    cells: dict[str, list[Cell]] = {}
    for source, name in highest.items():
        note = f"highest of {len(blocks[source])}" if len(blocks[source]) > 1 else ""
        pooled = len(result.block_sources[name]) > 1
        cells[source] = [*shared.summary_cells(result.variables[name], style), "pooled" if pooled else note]
    for source, r in result.source_rescalings.items():
        cells[source] = [*shared.summary_cells(r, style), "doubted"]

    remarks = ["r rescales what results share of a source; the rest of it is part of their own errors."]
    if any(len(names) > 1 for names in blocks.values()):
        remarks.append("Where teams share a source apart from each other, each has an r; the report lists them.")
    if len(pool := max(result.block_sources.values(), key=len)) > 1:
        remarks.append(f"An indefinite source cannot be scaled alone, so these are pooled: {', '.join(pool)}.")
    strained = {source for source, name in highest.items() if name in under_strain(result)}
    return Factors([*_HEADER, ""], cells, strained | set(result.source_rescalings), remarks)


def under_strain(result: SharedFactors) -> list[str]:
    limit = _STRAINED * result.settings.prior.typical_r
    return [name for name in result.blocks if result.variables[name].quantiles[0.5] > limit]


def _by_source(result: Result) -> dict[str, list[str]]:
    """The blocks of each source that has any."""
    found: dict[str, list[str]] = {}
    for block, sources in result.block_sources.items():
        for source in sources:
            found.setdefault(source, []).append(block)
    return found


def document(result: SharedFactors) -> list[dict[str, Any]]:
    return [
        {"rows": rows, "r": shared.summary_json(result.variables[name]), "source": result.block_source(name)}
        for name, rows in result.blocks.items()
    ]
