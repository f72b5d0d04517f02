"""IPAC, CDS/MRT, VOTable and FITS tables, through astropy. It is handed the contents, never a name to open."""

from __future__ import annotations

import io
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.parsers import expat

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.numbers import PLAIN
from sceptical_cli.reading.formats import delimited
from sceptical_cli.reading.formats.choice import choose
from sceptical_cli.reading.formats.file import File
from sceptical_cli.reading.formats.objects.frames import frame_table
from sceptical_cli.reading.limits import MAX_BYTES, MAX_CELL, check_size
from sceptical_cli.reading.table import Row, Table, shorten

_CDS_COLUMN = r"^ *[0-9]+(?: *- *[0-9]+)? +[AIFE][0-9]"  # its bytes and its format


class _NoAstropyError(UserError):
    pass


@contextmanager
def _astropy(file: File, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of units and keywords that break the standards
            yield
    except UserError:
        raise
    except ImportError:
        raise _NoAstropyError(
            f"{file.name} is {kind}. Reading it needs astropy, which is the extra [astro]. Install it beside "
            'sceptical with "pip install astropy", or run "pip install \'.[astro]\'" in the source folder.'
        ) from None
    except Exception as error:  # astropy raises many kinds
        raise UserError(
            f"{file.name} cannot be read as {kind} ({shorten(str(error), 200)}). Correct it, or save the table as CSV."
        ) from None


def read_ipac(file: File) -> Table:
    try:
        return _read_text(file, "ipac", "an IPAC table")
    except _NoAstropyError:
        if not (file.options.value or "").isdigit():
            raise
    table = delimited.read(file)  # columns chosen by number need no header
    table.warnings.append(f"Without the extra [astro], the units and null values of {file.name} are not known.")
    return table


def read_cds(file: File) -> Table:
    if len(re.findall("(?im)^Byte-by-byte Description", file.text)) > 1 or re.search(r"\n\(End\).*\Z", file.text):
        raise UserError(
            f"{file.name} is a catalogue's ReadMe, which only describes its tables. Download the table as a VOTable "
            "or as FITS, or put its rows under its own byte-by-byte description."
        )
    return _read_text(file, "cds", "a CDS/MRT table")


def _read_text(file: File, form: str, kind: str) -> Table:
    lines = file.text.split("\n")
    described = re.findall(f"(?m){_CDS_COLUMN}", file.text)
    check_size(file.name, len(lines), len(described) if form == "cds" else max(line.count("|") for line in lines))
    with _astropy(file, kind):
        from astropy.io import ascii

        found = ascii.read(lines, format=form, guess=False)
        for name, null in _nulls(file.text, form, found.colnames):  # astropy compares text, so 0 would miss 0.00
            if PLAIN.fullmatch(null) and name in found.colnames and found[name].dtype.kind in "if":
                _mask(found, name, found[name] == float(null))
        table = frame_table(found, file.name)
    numbers = [n for n, line in enumerate(lines, 1) if line.strip() and not line.startswith(("\\", "|"))]
    table.rows = [row._replace(line=numbers[row.line - 1 - len(found)]) for row in table.rows]  # the rows come last
    table.row_word = "line"
    table.remarks = [Row(0, [comment], True) for comment in found.meta.get("comments", ())]
    return table


def _nulls(text: str, form: str, names: list[str]) -> list[tuple[str, str]]:
    """The names of columns, each with what stands for a missing number in it."""
    if form == "cds":
        return re.findall(rf"(?m){_CDS_COLUMN}\S* +\S+ +(\S+) +\S*? ?\?= ?({PLAIN.pattern})", text)
    header = re.findall(r"(?m)^\|(.*)", text)  # names, types, units and nulls
    return list(zip(names, map(str.strip, "".join(header[3:4]).split("|")), strict=False))


def _mask(table: Any, name: str, missing: Any) -> None:
    from astropy.table import MaskedColumn

    table[name] = MaskedColumn(table[name], mask=missing | getattr(table[name], "mask", False))


def read_fits(file: File) -> Table:
    with _astropy(file, "a FITS file"):
        from astropy.io import fits

        with fits.open(io.BytesIO(file.data)) as parts:
            found = [part for part in parts if type(part) in (fits.BinTableHDU, fits.TableHDU)]
            for part in found:
                check_size(file.name, part.header["NAXIS2"], part.header["TFIELDS"])
                if part.size > len(file.data):
                    raise ValueError("it is cut short")
            return choose(file, [part.name for part in found], lambda i: frame_table(_fits_table(found[i]), file.name))


def _fits_table(part: Any) -> Any:
    """TNULL is what is stored for a missing number, before any scaling. In an ASCII table a blank is missing too."""
    import numpy as np
    from astropy.table import Table as AstropyTable

    missing = {}
    for column in part.columns:
        stored = np.asarray(part.data)[column.name]
        if part.header["XTENSION"] == "TABLE":
            missing[column.name] = np.isin(np.char.strip(stored), [b"", str(column.null).strip().encode()])
        elif column.null is not None:
            missing[column.name] = stored == column.null
        part.data.field(column.name)  # converts the text to numbers, while TNULL is still known
        column.null = None  # Table.read would look for it among the scaled numbers
    table = AstropyTable.read(part)
    for name in missing.keys() & table.colnames:
        _mask(table, name, missing[name])
    return table


def read_votable(file: File) -> Table:
    with _astropy(file, "a VOTable"):
        _check_votable(file)
        from astropy.io import votable

        found = list(votable.parse(io.BytesIO(file.data), verify="ignore").iter_tables())
        titles = [one.name or "" for one in found]
        return choose(file, titles, lambda i: frame_table(found[i].to_table(use_names_over_ids=True), file.name))


def _check_votable(file: File) -> None:
    """astropy would fetch a remote stream, and sets aside as much memory as the file asks for."""
    sizes: list[int] = []  # of each field
    rows = [1, 0]  # announced, and present

    def refuse(*_: object) -> None:
        raise UserError(
            f"{file.name} refers to data kept elsewhere, or to an XML entity. Nothing is fetched: "
            "save the table with its rows inside (TABLEDATA)."
        )

    def start(tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("FITS", "PARQUET") or (tag == "STREAM" and any(key.endswith("href") for key in attributes)):
            refuse()
        if tag in ("FIELD", "PARAM"):
            sizes.append(math.prod(map(int, re.findall("[0-9]+", attributes.get("arraysize", "")))))
        rows[0] += abs(int(attributes.get("nrows", 0)))
        rows[1] += tag == "TR"

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse
    parser.Parse(file.data, True)
    check_size(file.name, max(rows), len(sizes))
    if max(sizes, default=0) > MAX_CELL or sum(sizes) * max(rows) > MAX_BYTES:
        raise UserError(f"{file.name} declares more than the limit of {MAX_BYTES // 10**6} MB. Keep only the results.")
