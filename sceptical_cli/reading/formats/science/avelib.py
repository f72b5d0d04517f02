"""The input of V.AveLib, the nuclear data evaluators' averaging tool: `label: 1.05 9` is 1.05 ± 0.09."""

from __future__ import annotations

import re

from sceptical_cli.reading.formats.choice import choose, distinct
from sceptical_cli.reading.formats.described import Field, described_table
from sceptical_cli.reading.formats.file import File
from sceptical_cli.reading.table import Row, Table

_RESULT = re.compile(
    r"([-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?)(?: ([^\W\d]\S*))? ([0-9.]+|[-+][0-9.]+ ?[-+][0-9.]+)|[-+]?[0-9.]\S*\)"
)


def read(file: File) -> Table:
    titles, marked = [""], False
    sets: list[list[Row]] = [[]]
    comments: list[Row] = []
    absolute = file.options.uncertainty_as not in (None, "last-digits")
    for number, line in enumerate(file.text.split("\n"), 1):
        commented = line.lstrip().startswith("#")
        line = " ".join(line.lstrip("# \t").partition("#")[0].split())
        label, _, result = (part.strip() for part in line.rpartition(":"))
        if commented and not _RESULT.fullmatch(result):
            comments.append(Row(number, [line], True))
            continue
        title = re.fullmatch("(?i)title ?= ?(.*)", line)
        if title or line.lower() == "*new":
            if any(not row.commented for row in sets[-1]):
                titles.append("")
                sets.append([])
            titles[-1], marked = title[1] if title else "", True
        elif line:
            sets[-1].append(Row(number, [label, _notation(result, absolute)], commented))
    if len(sets) > 1 and not sets[-1]:
        del sets[-1], titles[-1]
    titles = distinct(titles)

    def table_of(*chosen: int) -> Table:
        rows = [row._replace(cells=[*row.cells, titles[i]]) for i in chosen for row in sets[i]]
        table = described_table(file.name, [Field("label"), Field("value"), Field("set")], rows, "line")
        table.implied = {"value": 2, "label": 1}
        table.prose = comments
        table.sets = titles if len(chosen) > 1 else []
        if file.options.uncertainty_as is None:
            (table.notes if marked else table.warnings).append(
                f"{file.name} is read as a V.AveLib file, in which 1.05 9 means 1.05 ± 0.09. "
                "For 1.05 ± 9 give --uncertainty-as absolute."
            )
        return table

    return table_of(*range(len(sets))) if file.options.sheet is None else choose(file, titles, table_of, "set")


def _notation(result: str, absolute: bool) -> str:
    match = _RESULT.fullmatch(result)
    if not (match and match[1]):
        return result
    value, unit, error = match.groups("")
    if absolute or "." in error:
        return f"{value} {'' if error[0] in '+-' else '± '}{error} {unit}".strip()
    return f"{value}({error}) {unit}".strip()
