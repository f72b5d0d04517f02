"""Astropy's ECSV: a table of text under a header in YAML. Read as text, it keeps its digits and its line numbers."""

from __future__ import annotations

import re
from itertools import takewhile

from sceptical_cli.errors import UserError
from sceptical_cli.reading.formats.delimited import text_table
from sceptical_cli.reading.formats.described import Field, described_table
from sceptical_cli.reading.formats.file import File
from sceptical_cli.reading.formats.science.safe_yaml import load_documents
from sceptical_cli.reading.formats.splitting import QUOTED_WORDS
from sceptical_cli.reading.table import Row, Table


def read(file: File) -> Table:
    lines = file.text.split("\n")
    head = list(takewhile(lambda line: line.startswith("#"), lines))
    keys = [i for i, line in enumerate(head) if re.match(r"# \w+:", line)]
    # The free part, `meta`, is not parsed unless the columns follow it: they may then refer to it.
    start = next((i for i in keys if head[i].startswith("# meta:")), len(head))
    stop = next((i for i in keys if i > start), len(head))
    end = start if any(line.startswith("# datatype:") for line in head[:start]) else len(head)
    text = "\n".join("" if line.startswith(("##", "# %")) else line[2:] for line in head[:end])
    try:
        [header] = load_documents(file.name, text, any_tags=True)
        fields = [
            Field(*(one.get(key, "").strip() for key in ("name", "unit", "description"))) for one in header["datatype"]
        ]
    except (AttributeError, KeyError, TypeError, ValueError):
        raise UserError(f"{file.name}: the ECSV header does not list the columns under datatype. Correct it.") from None
    comma = any(line.replace('"', "'") in ("# delimiter: ','", "# delimiter: ,") for line in head)
    body = "\n" * len(head) + "\n".join(lines[len(head) :])
    plain = text_table(file.name, body, file.options.delimiter or ("," if comma else QUOTED_WORDS))
    rows, names = plain.rows, [field.name for field in fields]
    first = next((row for row in rows if not row.commented), None)
    if first is None or first.cells != names:
        raise UserError(f"{file.name}: the titles are not those of the ECSV header. Make the two agree.")
    rows.remove(first)
    for i, name in enumerate(names):  # a mask may be kept as a column of its own
        if f"{name}.mask" in names:
            mask = names.index(f"{name}.mask")
            for row in rows:
                if len(row.cells) == len(names):
                    row.cells[i], row.cells[mask] = "" if row.cells[mask] == "True" else row.cells[i], ""
            fields[mask] = Field("")
    table = described_table(file.name, fields, rows, "line")
    table.warnings = plain.warnings
    table.remarks = [Row(number, [line.lstrip("#- ")], True) for number, line in enumerate(head[start:stop], start + 1)]
    return table
