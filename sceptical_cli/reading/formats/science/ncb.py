"""The NIST Consensus Builder's configuration file: lines of key=list."""

from __future__ import annotations

import re

from sceptical_cli.errors import UserError
from sceptical_cli.reading.formats.described import Field, described_table
from sceptical_cli.reading.formats.file import File
from sceptical_cli.reading.limits import MAX_ROWS, too_many_rows
from sceptical_cli.reading.table import Row, Table

_SETTING = re.compile(r"^ *+(lablabels|mean|se|df|units) *+=(.*)", re.MULTILINE)


def read(file: File) -> Table:
    name, text = file.name, file.text
    settings: dict[str, str] = {}
    for match in _SETTING.finditer(text):
        if match[1] in settings:
            raise UserError(f'{name} has two lines "{match[1]}=". Keep one.')
        if match[2].count(",") >= MAX_ROWS:
            raise too_many_rows(name)
        settings[match[1]] = match[2].strip().rstrip(",")
    if not (settings.get("mean") and settings.get("se")):
        raise UserError(f'{name} lacks the values ("mean=") or the uncertainties ("se="). Add them.')
    lists = {key: settings[key].split(",") for key in ("lablabels", "mean", "se", "df") if settings.get(key)}
    odd_dof = "df" in lists and len(lists["df"]) != len(lists["mean"])
    if odd_dof:
        del lists["df"]
    if len(set(map(len, lists.values()))) > 1:
        sizes = ", ".join(f"{key} has {len(items)}" for key, items in lists.items())
        raise UserError(f"{name}: the lists differ in length ({sizes}). Give each one entry for every laboratory.")
    labels = [label.strip() for label in lists.get("lablabels", [""] * len(lists["mean"]))]
    unit = settings.get("units", "")
    rows = [
        Row(number, [label.removeprefix("-").strip(), mean.strip(), se.strip(), unit], label.startswith("-"))
        for number, (label, mean, se) in enumerate(zip(labels, lists["mean"], lists["se"], strict=True), 1)
    ]
    for row, dof in zip(rows, lists.get("df", ()), strict=False):
        row.cells.append(dof.strip())
    titles = ["lablabels", "mean", "se", "units", *(["dof"] if "df" in lists else [])]
    table = described_table(name, list(map(Field, titles)), rows, "entry")
    table.comment_mark = "-"
    if odd_dof:
        table.warnings.append(f'{name}: "df=" does not have one entry for every laboratory, and is not used.')
    return table
