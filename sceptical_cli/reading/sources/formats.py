"""The list of formats. A file is known by what it holds, never by its name.

A new format is a module with a function from a File to a Table, and a line in FORMATS.
"""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, NamedTuple

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.sources.decode import load
from sceptical_cli.reading.sources.file import File
from sceptical_cli.reading.table import Table


class Format(NamedTuple):
    reader: str  # "module:function" in this folder, imported only when it is needed
    fits: Callable[[File], bool]
    has_sheets: bool = False


def _starts(mark: bytes) -> Callable[[File], bool]:
    return lambda file: file.data.startswith(mark)


def _has(pattern: str) -> Callable[[File], bool]:
    return lambda file: bool(re.search(pattern, file.text[:10_000], re.MULTILINE))


FORMATS = (  # the first that fits is taken; binary ones come first
    Format("workbooks.workbook:read", _starts(b"PK\x03\x04"), has_sheets=True),
    Format("ncb:read", _has(r"^(?:NICOB version|lablabels) ?=|^mean ?=.*\nse ?=")),
    Format("delimited:read", lambda file: True),
)


def open_table(source: Any, options: ReadOptions) -> Table:
    if not isinstance(source, str | os.PathLike):
        from sceptical_cli.reading.sources.objects.frames import frame_table

        return frame_table(source)
    file = File(*load(source), options)
    found = next(one for one in FORMATS if one.fits(file))
    if options.sheet is not None and not found.has_sheets:
        raise UserError(f"{file.name} is not a workbook, so it has no sheets. Leave out --sheet.")
    table: Table = resolve_name(f"{__package__}.{found.reader}")(file)
    table.notes += file.notes
    table.sha256 = hashlib.sha256(file.data).hexdigest()
    return table
