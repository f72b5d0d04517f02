"""Many quantities, one row each. A group is rendered where it is computed, so that only text leaves a worker."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...errors import UserError
from ...measurements import Measurements
from ...result import Result
from ..machine import Record, Verbatim, as_json
from ..numbers import Style, plain
from ..page import Cell, Page, Table
from . import combination, shared


@dataclass(frozen=True)
class Row:
    group: str
    record: Record
    cells: list[Cell]
    json: str  # "" where nothing will ask for it
    failures: list[str]
    cautions: tuple[str, ...] = ()

    @classmethod
    def of(cls, group: str, result: Result, by: str, style: Style | None, *, json: bool) -> Row:
        """The style is None where no table will be shown."""
        failures = combination.failures(result)
        record = {"group": group, **combination.records(result)[0], "error": " ".join(failures)}
        document = as_json({"group": group, **combination.document(result, by=by)}, 1) if json else ""
        return cls(group, record, _cells(result, style) if style else [], document, failures, result.cautions)

    @classmethod
    def failed(cls, group: str, error: UserError) -> Row:
        record = {"group": group, "ok": False, "error": str(error)}
        return cls(
            group,
            record,
            ["", "failed", "", "", "", "", ""],
            as_json({"group": group, "error": str(error)}, 1),
            [str(error)],
        )


@dataclass(frozen=True)
class Groups:
    by: str
    model: str
    heading: list[str]
    rows: list[Row]

    @classmethod
    def of(cls, by: str, model: str, data: dict[str, Measurements], rows: list[Row]) -> Groups:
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
        return cls(by, model, heading, rows)


def _cells(result: Result, style: Style) -> list[Cell]:
    mu, pdg = result.mu, result.pdg
    flags = [f"{len(mu.modes)} modes"] * (len(mu.modes) > 1) + ["FAILED its checks"] * (not result.ok)
    return [
        str(len(result.data.included)),
        shared.mean_and_sd(mu, style),
        shared.interval(mu, style),
        style.quote(pdg.mean, pdg.plus, pdg.minus),
        plain(pdg.scale, 2),
        result.data.unit or "",
        ", ".join(flags),
    ]


def page(groups: Groups, style: Style) -> Page:
    header = [groups.by, "n", groups.model, "", "PDG average", "S", "", ""]
    cautions = [f"{row.group}: {text}" for row in groups.rows for text in row.cautions]
    return Page(
        groups.heading, [Table(header, [[row.group, *row.cells] for row in groups.rows if row.cells], cautions)]
    )


def failures(groups: Groups) -> list[str]:
    return [f'Group "{row.group}": {text}' for row in groups.rows for text in row.failures]


def document(groups: Groups) -> list[Any]:
    return [Verbatim(row.json) for row in groups.rows]


def records(groups: Groups) -> list[Record]:
    columns = dict.fromkeys(max(groups.rows, key=lambda row: len(row.record)).record)
    return [columns | dict(row.record) for row in groups.rows]
