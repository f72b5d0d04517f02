"""Many quantities, one row each. A group is rendered where it is computed, so that only text leaves a worker."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sceptical_cli.answers.result import Result
from sceptical_cli.errors import UserError
from sceptical_cli.jobs.groups import Combinations
from sceptical_cli.output.machine import Record, Verbatim, as_json
from sceptical_cli.output.numbers import Style, percent, plain
from sceptical_cli.output.page import Cell, Page, Table
from sceptical_cli.output.views import combination, doubts, remarks, shared
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.settings import Settings


@dataclass(frozen=True)
class Row:
    group: str
    record: Record
    cells: dict[str, Cell]  # by the column's title
    json: str  # "" where nothing will ask for it
    failures: list[str]
    cautions: tuple[str, ...] = ()
    uses_prior: bool = False

    @classmethod
    def of(cls, group: str, result: Result, by: str, style: Style | None, *, json: bool) -> Row:
        """The style is None where no table will be shown."""
        failures = combination.failures(result)
        record = {"group": group, **combination.records(result, error=" ".join(failures))[0]}
        document = as_json({"group": group, **combination.document(result, by=by)}, 1) if json else ""
        cautions = (*remarks.flagged(result), *result.cautions, *doubts.remarks(result.data, result.settings))
        cells = _cells(result, style) if style else {}
        return cls(group, record, cells, document, failures, cautions, result.uses_prior)

    @classmethod
    def failed(cls, group: str, error: UserError) -> Row:
        record = {"group": group, "ok": False, "error": str(error)}
        return cls(
            group,
            record,
            {"result": "failed"},
            as_json({"group": group, "error": str(error)}, 1),
            [str(error)],
        )


@dataclass(frozen=True)
class Groups:
    by: str
    settings: Settings
    heading: list[str]
    rows: list[Row]

    @classmethod
    def of(cls, by: str, settings: Settings, data: dict[str, Measurements], rows: list[Row]) -> Groups:
        """`data` holds the groups that could be read."""
        heading = []
        if data:
            source = next(iter(data.values())).source
            used, every = (sum(len(getattr(x, part)) for x in data.values()) for part in ("included", "rows"))
            line = f"{used:,} results in {len(data):,} groups by {by} from {source.name} ({source.columns})"
            everywhere = set.intersection(*(set(x.source.notes) for x in data.values()))
            heading = [line + (f"; {every - used:,} left out" if every > used else "")]
            heading += [note for note in source.notes if note in everywhere]
            heading += [
                f"{name}: {note}" for name, x in data.items() for note in x.source.notes if note not in everywhere
            ]
        return cls(by, settings, heading, rows)


def gathered(results: Combinations, style: Style, *, json: bool) -> Groups:
    """The rows of results that Python has kept whole."""
    rows = [
        Row.failed(name, x) if isinstance(x, UserError) else Row.of(name, x, results.by, style, json=json)
        for name, x in results.items()
    ]
    return Groups.of(results.by, results.settings, results.readable, rows)


def _cells(result: Result, style: Style) -> dict[str, Cell]:
    mu, pdg = result.mu, result.pdg
    flags = [f"{mu.mode_count} modes"] * (mu.mode_count > 1) + result.flags + ["FAILED its checks"] * (not result.ok)
    return {
        "n": str(len(result.data.included)),
        "result": shared.mean_and_sd(mu, style),
        "interval": shared.interval(mu, style),
        **shared.limits_and_chances(result, style),
        "PDG average": style.quote(pdg.mean, pdg.plus, pdg.minus),
        "S": plain(pdg.scale, 2),
        "unit": result.data.unit or "",
        "flags": ", ".join(flags),
    }


def page(groups: Groups, style: Style) -> Page:
    settings, columns = groups.settings, max((row.cells for row in groups.rows), key=len)
    titles = {"result": settings.model, "interval": "", "unit": "", "flags": ""}
    titles |= {f"{side} limit": f"{percent(settings.level)} {side} limit" for side in ("upper", "lower")}
    header = [groups.by, *(titles.get(name, name) for name in columns)]
    rows = [[row.group, *(row.cells.get(name, "") for name in columns)] for row in groups.rows if row.cells]
    notes = shared.premises(settings, uses_prior=any(row.uses_prior for row in groups.rows))
    notes += [f"{row.group}: {text}" for row in groups.rows for text in row.cautions]
    return Page(groups.heading, [Table(header, rows, notes)])


def failures(groups: Groups) -> list[str]:
    return [f'Group "{row.group}": {text}' for row in groups.rows for text in row.failures]


def document(groups: Groups) -> list[Any]:
    return [Verbatim(row.json) for row in groups.rows]


def records(groups: Groups) -> list[Record]:
    longest_first = sorted((row.record for row in groups.rows), key=len, reverse=True)
    columns = dict.fromkeys(name for record in longest_first for name in record)
    return [columns | dict(row.record) for row in groups.rows]
