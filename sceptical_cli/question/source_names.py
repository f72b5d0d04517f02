"""How --shared, --doubt and a file of correlations name the sources of a budget: SOURCE, or SOURCE=X."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from sceptical_cli.errors import UserError

_SPELLINGS = {"sys": "syst", "systematic": "syst", "statistical": "stat", "th": "theo", "theory": "theo"}
_MOST_LISTED = 60


class Name(NamedTuple):
    text: str
    aliases: tuple[str, ...] = ()  # its column's whole title, and its number


def usual_spelling(name: str) -> str:
    name = name.strip().casefold().rstrip(".")
    return _SPELLINGS.get(name, name)


def matching(wanted: str, names: Sequence[Name]) -> list[int]:
    """By the exact name; else in any case; else by the column's title or number."""
    loose = usual_spelling(wanted)
    return (
        [k for k, name in enumerate(names) if name.text == wanted.strip()]
        or [k for k, name in enumerate(names) if usual_spelling(name.text) == loose]
        or [k for k, name in enumerate(names) if loose in map(usual_spelling, name.aliases)]
    )


def find_source(wanted: str, names: Sequence[Name], place: str, advice: str = "") -> int:
    found = matching(wanted, names)
    if len(found) != 1:
        problem = "may be one of several sources" if found else "is not a source"
        known = ", ".join(name.text for name in names[:_MOST_LISTED]) + (" and more" if names[_MOST_LISTED:] else "")
        shown = "".join(filter(str.isprintable, wanted[:80]))
        raise UserError(f'{place}: "{shown}" {problem}. The sources are: {known}.{advice}')
    return found[0]


def split_option(option: str, names: Sequence[Name]) -> tuple[str, str | None]:
    """The source, and the text of its X if it has one. A = may also be part of a title.

    >>> split_option("JES=0.5", []), split_option("U (k=2)", []), split_option("n=2", [Name("n=2")])
    (('JES', '0.5'), ('U (k=2)', None), ('n=2', None))
    """
    parts = None if matching(option, names) else re.fullmatch(r"(.*)=([^)\]]*)", option, re.DOTALL)
    return (parts[1], parts[2].strip()) if parts else (option, None)
