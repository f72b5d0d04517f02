"""Open any source as a table, by what it holds rather than by its file name."""

from __future__ import annotations

import hashlib
import os
import re
from typing import Any

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.sources.decode import decode, load
from sceptical_cli.reading.sources.delimited import text_table
from sceptical_cli.reading.table import Table

_NCB = re.compile(r"^(?:NICOB version|lablabels) ?=|^mean ?=.*\nse ?=", re.MULTILINE)


def open_table(source: Any, options: ReadOptions) -> Table:
    if not isinstance(source, str | os.PathLike):
        from sceptical_cli.reading.sources.frames import frame_table

        return frame_table(source)
    name, data = load(source)
    sha256 = hashlib.sha256(data).hexdigest()
    if data.startswith(b"PK\x03\x04"):
        from sceptical_cli.reading.sources.workbook import workbook_table

        table = workbook_table(name, data, options.sheet)
    elif options.sheet is not None:
        raise UserError(f"{name} is not a workbook, so it has no sheets. Leave out --sheet.")
    else:
        text, notes = decode(name, data, options.encoding)
        del data
        if _NCB.search(text[:10_000]):
            from sceptical_cli.reading.sources.ncb import ncb_table

            table = ncb_table(name, text)
        else:
            table = text_table(name, text, options.delimiter, options.decimal)
        table.notes += notes
    table.sha256 = sha256
    return table
