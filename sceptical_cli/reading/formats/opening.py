"""The list of formats. A file is known by what it holds, never by its name.

A new format is a module with a function from a File to a Table, and a line in FORMATS.
"""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial
from pkgutil import resolve_name
from typing import Any, NamedTuple

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.formats import delimited
from sceptical_cli.reading.formats.file import File, load
from sceptical_cli.reading.table import Table

# Keywords after backslashes, then the names and the types of the columns between bars, and at last a row without bars.
_IPAC_TYPE = "(?i:[cdfilr]|char|date|doub|double|float|int|integer|long|real)"
_IPAC = rf"\A(?:\\.*\n|\n)*+\|.*\n\|[ -]*{_IPAC_TYPE}[ -]*\|.*\n(?:\|.*\n){{0,2}}+[^|]"
_JSON = r'\A(?:(?:```|//).*\n)*+\s*(?:[\s\[]*\{\s*"|\[\s*\[\s*["0-9-])'
_HEPDATA = r"""(?:^[{ ]*["']?|, ?")dependent_variables["']?:"""


class Format(NamedTuple):
    reader: str  # "module:function" in this folder, imported only when it is needed
    fits: Callable[[File], bool]
    has_sheets: bool = False


def _starts(*marks: bytes) -> Callable[[File], bool]:
    return lambda file: file.data.startswith(marks)


def _has(pattern: str, clue: str = "") -> Callable[[File], bool]:
    """Near the top; or anywhere in a text that holds the clue, which is quicker to look for."""
    return lambda file: clue in file.text and bool(re.search(pattern, file.text[: None if clue else 10_000], re.M))


def _is_votable(file: File) -> bool:
    return file.data[:100].lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<") and b"VOTABLE" in file.data[:10_000]


def _is_avelib(file: File) -> bool:
    """Mostly lines such as 1.05 9, under Title= or *new; or only such lines, with labels that end in a colon."""
    top = file.text[:10_000]
    marks = r"(?im)^ *(?:title *=.*|\*new *)$"
    marked = re.search(marks, top)
    if not (marked or ":" in top) or file.options.delimiter or file.options.uncertainty:
        return False
    lines = [line.partition("#")[0].strip() for line in re.sub(marks, "", top).split("\n")[:100]]
    lines = [line for line in lines if line]
    result = r"(?:[^:]*:\s*)?[-+]?[0-9.]+(?:[eE][-+]?[0-9]+)?(?:\s+(?:[a-zA-Z]+ )?[-+0-9]+|\s*\([-+0-9]+\))"
    fitting = [line for line in lines if re.fullmatch(result, line)]
    if marked:
        return 2 * len(fitting) > len(lines)
    in_digits = any(re.search(r":.*[.eE].*\s[-+0-9]+$", line) for line in fitting)
    return in_digits and not any(re.search(r"\s[0-9]*\.[0-9]+$", line) for line in lines) and fitting[:1] == lines[:1]


FORMATS = (  # the first that fits is taken; those known by their bytes come first
    Format("workbooks.workbook:read", _starts(b"PK\x03\x04", b"\xd0\xcf\x11\xe0"), has_sheets=True),
    Format("science.astro:read_fits", _starts(b"SIMPLE  ="), has_sheets=True),
    Format("science.astro:read_votable", _is_votable, has_sheets=True),
    Format("science.ecsv:read", _has(r"\A# %ECSV")),
    Format("science.astro:read_cds", _has(r"^Byte-by-byte [Dd]escription", "Byte-by-byte")),
    Format("science.astro:read_ipac", _has(_IPAC, "|")),
    Format("science.hepdata:read", _has(_HEPDATA, "dependent_var"), has_sheets=True),
    Format("json_records:read", _has(_JSON), has_sheets=True),
    Format("science.ncb:read", _has(r"^(?:NICOB version|lablabels) ?=|^mean ?=.*\nse ?=")),
    Format("documents.markdown:read", _has(r"^[^|\n]*+\|.*+\n(?=.*\|)(?=.*-)[-:| \t]+$", "|"), has_sheets=True),
    Format(
        "documents.latex:read", _has(r"^[^%#\n]*\\(?:begin\{(?:tabular|longtable)|startdata)", "\\"), has_sheets=True
    ),
    Format("science.avelib:read", _is_avelib, has_sheets=True),
    Format("delimited:read", lambda file: True),
)
_FIRST_TEXT = 3


def open_table(source: Any, options: ReadOptions) -> Table:
    return opener(source)(options)


def opener(source: Any) -> Callable[[ReadOptions], Table]:
    """A function that gives the table afresh, under any options. A file is loaded once: it may be a pipe."""
    if isinstance(source, str | os.PathLike):
        return partial(_open_file, *load(source))
    from sceptical_cli.reading.formats.objects.frames import frame_table

    return lambda options: frame_table(source)


def _open_file(name: str, data: bytes, options: ReadOptions) -> Table:
    file = File(name, data, options)
    found = next(one for one in FORMATS if one.fits(file))
    if options.sheet is not None and not found.has_sheets:
        raise UserError(f"{name} is not a workbook, so it has no sheets. Leave out --sheet.")
    may_be_plain = options.by_place and FORMATS.index(found) >= _FIRST_TEXT  # then the lines are read all the same
    table: Table | None = None
    with suppress(UserError) if may_be_plain else nullcontext():
        table = resolve_name(f"{__package__}.{found.reader}")(file)
    if table is None or (may_be_plain and not _has_lines(table, options.line_range)):
        table = delimited.read(file)
    elif options.lines and table.row_word == "entry":
        raise UserError(f"{name} does not give each result a line. Leave out --lines, and use --exclude.")
    table.notes += file.notes
    table.sha256 = hashlib.sha256(data).hexdigest()
    return table


def _has_lines(table: Table, lines: range) -> bool:
    return table.row_word == "line" and any(row.line in lines for row in table.rows)
