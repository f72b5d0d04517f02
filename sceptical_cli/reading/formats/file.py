"""A file in hand, which every reader is given: from a path to bytes, and from bytes to text."""

from __future__ import annotations

import codecs
import os
import re
import sys
from functools import cached_property

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.limits import MAX_BYTES, MAX_ROWS, too_many_rows

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_FORMATS = {
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF": "a PDF document",
    b"{\\rtf": "a rich text document",
}
_INVISIBLE = "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad\x1a\x0c"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1b]")


def load(source: str | os.PathLike[str]) -> tuple[str, bytes]:
    """The name to show, and the bytes."""
    name = "standard input" if source == "-" else os.fsdecode(source)
    too_large = UserError(f"{name} is larger than the limit of {MAX_BYTES // 10**6} MB. Keep only the table in it.")
    try:
        if source != "-":
            if os.stat(source).st_size > MAX_BYTES:
                raise too_large
            with open(source, "rb") as file:
                data = file.read(MAX_BYTES + 1)
        elif sys.stdin is None:
            data = b""
        elif hasattr(sys.stdin, "buffer"):
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            data = sys.stdin.read(MAX_BYTES + 1).encode()
    except OSError as error:
        raise UserError(f"Cannot read {name}: {error.strerror or error}. Give the path of a table.") from None
    if len(data) > MAX_BYTES:
        raise too_large
    return name, data


class File:
    def __init__(self, name: str, data: bytes, options: ReadOptions) -> None:
        self.name, self.data, self.options = name, data, options
        self.notes: list[str] = []

    @cached_property
    def text(self) -> str:
        """Its lines end in a line feed. Binary data is refused, and an encoding that had to be assumed is noted."""
        name, data, options = self.name, self.data, self.options
        for start, kind in _OTHER_FORMATS.items():
            if data.startswith(start):
                raise UserError(f"{name} is {kind}. Save the table as CSV, xlsx or ods.")
        encoding = options.encoding or _marked_encoding(data)
        errors = "replace" if options.by_place and _is_utf8(data, options.line_range) else "strict"
        try:
            text = data.decode(encoding or "utf-8", errors)
        except LookupError:
            raise UserError(f'--encoding "{encoding}" is not known. Try utf-8, cp1250 or mac-roman.') from None
        except UnicodeError:
            if encoding:
                raise UserError(f"{name} is not valid {encoding}. Save it as UTF-8, or give --encoding.") from None
            text = data.decode("cp1252", errors="replace")
            self.notes.append("The file is not UTF-8 and was read as cp1252; --encoding chooses another.")
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        for character in _INVISIBLE:
            text = text.replace(character, "")
        text = text.rstrip("\0\n ")
        if text.count("\n") > MAX_ROWS:
            raise too_many_rows(name)
        if options.by_place:  # only a cell in use can then be at fault
            text = _CONTROL.sub("\N{REPLACEMENT CHARACTER}", text)
        elif control := _CONTROL.search(text):
            line = text.count("\n", 0, control.start()) + 1
            raise UserError(
                f"{name}, line {line}: there is a control character, as in binary data. Save it as CSV or xlsx; "
                "or, if the results are text, give --lines, --value and --uncertainty, all by number."
            )
        return text


def _is_utf8(data: bytes, lines: range) -> bool:
    chosen = b"".join(data.splitlines()[lines.start - 1 : lines.stop - 1])
    return chosen.decode(errors="ignore").encode() == chosen


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for zeros, others, encoding in ((start[1::2], start[::2], "utf-16-le"), (start[::2], start[1::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 > others.count(0):
            return encoding
    return None
