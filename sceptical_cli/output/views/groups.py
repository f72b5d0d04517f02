"""Many quantities, one row each. A group is rendered where it is computed, so that only text leaves a worker."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from sceptical_cli.answers.quote import DARK, SCHMELLING
from sceptical_cli.answers.result import Result
from sceptical_cli.errors import UserError
from sceptical_cli.jobs.groups import Combinations, columns_of, heading_of
from sceptical_cli.output.machine import Record, Verbatim, as_json
from sceptical_cli.output.numbers import Style, percent, plain
from sceptical_cli.output.page import Cell, Page, Table, shorten
from sceptical_cli.output.views import combination, tension
from sceptical_cli.output.views.pieces import doubts, parts, quotation, ratios, remarks, shared
from sceptical_cli.output.views.pieces.bars import Bar, quoted, safe
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.settings import Settings

_ADVICE = "Print the quote; to test a theory, rely on the safe range, which holds {} with a bias in all results."


@dataclass(frozen=True)
class Row:
    group: str
    record: Record
    cells: dict[str, Cell]  # by the column's title
    json: str  # "" where nothing will ask for it
    failures: list[str]
    cautions: tuple[str, ...] = ()
    uses_prior: bool = False
    bars: tuple[Bar, ...] = ()  # of the quoted answer, for the plot
    safe: Bar | None = None

    @classmethod
    def of(cls, group: str, result: Result, by: tuple[str, ...], style: Style | None, *, json: bool) -> Row:
        """The style is None where no table or plot will be shown."""
        failures = combination.failures(result)
        record = {"group": group, **combination.records(result, error=" ".join(failures))[0]}
        document = (
            as_json({"group": group, **combination.document(result, by=by if by[1:] else by[0])}, 1) if json else ""
        )
        cautions = (
            *remarks.flagged(result),
            *quotation.caution(result.quote),
            *remarks.cautions(result),
            *parts.remarks(result.quote),
            *tension.premises(result),
            *doubts.remarks(result.data, result.settings),
        )
        row = cls(group, record, {}, document, failures, cautions, result.uses_prior)
        if style is None:
            return row
        bars = tuple(quoted(shorten(group, 28), result.quote, style))
        return replace(row, cells=_cells(result, style), bars=bars, safe=safe(result.quote, style))

    @classmethod
    def failed(cls, group: str, error: UserError) -> Row:
        record = {"group": group, "ok": False, "error": str(error)}
        return cls(
            group,
            record,
            {"quote": "failed"},
            as_json({"group": group, "error": str(error)}, 1),
            [str(error)],
        )


@dataclass(frozen=True)
class Groups:
    by: str
    settings: Settings
    heading: list[str]
    rows: list[Row]
    notes: list[str]
    data: dict[str, Measurements]  # of the groups that could be read

    @classmethod
    def of(cls, columns: tuple[str, ...], settings: Settings, data: dict[str, Measurements], rows: list[Row]) -> Groups:
        by, heading = heading_of(columns), []
        if data:
            source = next(iter(data.values())).source
            used, every = (sum(len(getattr(x, part)) for x in data.values()) for part in ("included", "rows"))
            groups = f"{len(data):,} groups" if len(data) > 1 else "1 group"
            line = f"{used:,} results in {groups} by {by} from {source.name} ({source.columns})"
            everywhere = set.intersection(*(set(x.source.notes) for x in data.values()))
            heading = [line + (f"; {every - used:,} left out" if every > used else "")]
            heading += [note for note in source.notes if note in everywhere]
            heading += [
                f"{name}: {note}" for name, x in data.items() for note in x.source.notes if note not in everywhere
            ]
        notes = ratios.note(next(iter(data.values()))) if data else []
        return cls(by, settings, heading, rows, notes, data)


def gathered(results: Combinations, style: Style, *, json: bool) -> Groups:
    """The rows of results that Python has kept whole."""
    by = columns_of(results.by)
    rows = [
        Row.failed(name, x) if isinstance(x, UserError) else Row.of(name, x, by, style, json=json)
        for name, x in results.items()
    ]
    return Groups.of(by, results.settings, results.readable, rows)


def _cells(result: Result, style: Style) -> dict[str, Cell]:
    quote, pdg = result.quote, result.pdg
    mu, other_line = quote.mu, quote.line in (DARK, SCHMELLING)
    flags = [f"{mu.mode_count} modes"] if mu.mode_count > 1 else []
    flags += result.flags
    if not result.ok:
        flags.append("FAILED its checks")
    cells: dict[str, Cell] = {
        "n": str(len(result.data.included)),
        "quote": quotation.value(quote, style, unit=False),
        "interval": "" if mu.is_separated else shared.interval(mu, style),
        quotation.SAFE: quotation.safe_range(quote, style, unit=False),
        "line": quotation.title(quote),
        "sceptical": shared.mean_and_sd(result.mu, style) if other_line else "",
    }
    if quote.external:
        cells["without the external error"] = quotation.value(quote.without_external, style, unit=False)
    cells |= shared.limits_and_chances(mu, result, style)
    for way, title in zip(tension.WAYS, ("sigma as stated", "as quoted", "with a bias"), strict=True):
        cells[title] = tension.sigma(getattr(result.against, way, None))
    cells["BLUE in parts"] = parts.cell(quote, style)
    if result.pdg_applies:
        cells["PDG average"] = ratios.average(pdg.mean, pdg.plus, pdg.minus, result.data, style)
        cells["S"] = plain(pdg.scale, 2)
    return cells | {"unit": result.data.unit or "", "flags": ", ".join(flags)}


def page(groups: Groups, style: Style) -> Page:
    """A column that is empty in every row is left out, and a sentence that several groups share is said once."""
    settings, filled = groups.settings, {name for row in groups.rows for name, cell in row.cells.items() if cell}
    titles = {"interval": "", "unit": "", "flags": ""}
    if len(lines := {row.cells["line"] for row in groups.rows if "line" in row.cells}) == 1:
        filled.remove("line")
        titles["quote"] = f"quote ({lines.pop()})"
    columns = [name for name in max((row.cells for row in groups.rows), key=len) if name in filled]
    titles |= {f"{side} limit": f"{percent(settings.level)} {side} limit" for side in ("upper", "lower")}
    header = [groups.by, *(titles.get(name, name) for name in columns)]
    rows = [[row.group, *(row.cells.get(name, "") for name in columns)] for row in groups.rows if row.cells]
    notes = [_ADVICE.format(percent(settings.level))] if quotation.SAFE in filled else []
    notes += [f"The sigmas are from the prediction {x.value} ± {x.u} (standard)." for x in settings.against]
    notes += shared.expansion(style) + groups.notes
    notes += shared.premises(settings, uses_prior=any(row.uses_prior for row in groups.rows))
    concerned: dict[str, list[str]] = {}
    for row in groups.rows:
        for text in row.cautions:
            concerned.setdefault(text, []).append(row.group)
    notes += [f"{', '.join(names)}: {text}" for text, names in concerned.items()]
    return Page(groups.heading, [Table(header, rows, notes)])


def failures(groups: Groups) -> list[str]:
    return [f'Group "{row.group}": {text}' for row in groups.rows for text in row.failures]


def document(groups: Groups) -> list[Any]:
    return [Verbatim(row.json) for row in groups.rows]


def _lateness(column: str) -> int:
    """Programs may count on the places of the earlier columns."""
    return 2 if column.startswith(("quote_", "against_")) else column.startswith(("with_bias_", "ratio_"))


def records(groups: Groups) -> list[Record]:
    longest_first = sorted((row.record for row in groups.rows), key=len, reverse=True)
    names = (name for record in longest_first for name in record)
    columns = dict.fromkeys(sorted(dict.fromkeys(names), key=_lateness))
    return [columns | dict(row.record) for row in groups.rows]
