"""The factors r of the errors that results share: block by block, and source by source."""

from __future__ import annotations

from typing import Any

from sceptical_cli.answers.result import Result
from sceptical_cli.output.numbers import Style
from sceptical_cli.output.page import Cell, Table, shorten
from sceptical_cli.output.views import shared
from sceptical_cli.output.views.budget import Factors

_STRAINED = 1.5  # a median r, in units of the prior's
_HEADER = ["rescaling r", "95% of r"]


def tables(result: Result, style: Style) -> list[Table]:
    """With a budget the screen has the table by source instead."""
    rows: list[list[Cell]] = [
        [shorten(result.sharers(name), 48), *shared.summary_cells(result.variables[name], style)]
        for name in result.blocks
    ]
    if not result.data.budget:
        return [Table(["error shared by", *_HEADER], rows)] if rows else []
    if all(len(names) == 1 for names in _by_source(result).values()):
        return []
    rows = [[source_title(result, name), *row] for name, row in zip(result.blocks, rows, strict=True)]
    return [Table(["source", "shared by", *_HEADER], rows, on_screen=Table(None, []))]


def source_title(result: Result, block: str) -> str:
    names = result.block_sources[block]
    return names[0] if len(names) == 1 else f"{len(names)} pooled"


def briefly(result: Result, block: str) -> str:
    """Who shares it: by their labels, if those are short enough."""
    count, labels = len(result.blocks[block]), result.sharers(block)
    if count == len(result.data.included):
        return "all"
    return shorten(labels, 24) if len(labels) <= 24 or count == 1 else f"{count} results"


def by_source(result: Result, style: Style) -> Factors | None:
    """Of a source with several blocks, the one with the highest r stands for it."""
    blocks = _by_source(result)
    if not blocks:
        return None
    median = {name: result.variables[name].quantiles[0.5] for name in result.blocks}
    highest = {source: max(names, key=median.__getitem__) for source, names in blocks.items()}
    cells: dict[str, list[Cell]] = {}
    for source, name in highest.items():
        sharers = briefly(result, name)
        marks = ["pooled"] if len(result.block_sources[name]) > 1 else []
        marks += [f"1 of {len(blocks[source])} teams"] if len(blocks[source]) > 1 else []
        sharers += f" ({', '.join(marks)})" if marks else ""
        cells[source] = [*shared.summary_cells(result.variables[name], style), sharers]
    for source, r in result.source_rescalings.items():
        cells[source] = [*shared.summary_cells(r, style), "doubted"]

    remarks = ["r rescales what results share of a source; the rest of it is part of their own errors."]
    if any(len(names) > 1 for names in blocks.values()):
        remarks.append("Where teams share a source apart from each other, each has an r; the highest is shown.")
    if len(pooled := max(result.block_sources.values(), key=len)) > 1:
        remarks.append(f"An indefinite source cannot be scaled alone, so these are pooled: {', '.join(pooled)}.")
    limit = _STRAINED * result.settings.prior.r.quantiles[0.5]
    strained = {source for source, name in highest.items() if median[name] > limit}
    return Factors([*_HEADER, "shared by"], cells, strained | set(result.source_rescalings), remarks)


def _by_source(result: Result) -> dict[str, list[str]]:
    """The blocks of each source that has any."""
    found: dict[str, list[str]] = {}
    for block, sources in result.block_sources.items():
        for source in sources:
            found.setdefault(source, []).append(block)
    return found


def document(result: Result) -> list[dict[str, Any]]:
    return [
        {"rows": rows, "r": shared.summary_json(result.variables[name]), "source": result.block_source(name)}
        for name, rows in result.blocks.items()
    ]
