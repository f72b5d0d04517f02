"""The Particle Data Group's listings, from the database in their `pdg` package.

The database is read directly: the package's own classes take minutes to go through all listings.
"""

from __future__ import annotations

import importlib.util
import re
import sqlite3
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing
from decimal import Decimal
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sceptical_cli.errors import UserError
from sceptical_cli.numerics.arithmetic import usual_arithmetic
from sceptical_cli.reading import from_arrays
from sceptical_cli.reading.formats.science.pdg_check import Record, reconcile

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("id", "label", "year", "value", "plus", "minus", "unit", "include", "reference")
_MEASUREMENTS = """
    select m.pdgid, r.*, v.* from pdgmeasurement m
    join pdgmeasurement_values v on v.pdgmeasurement_id = m.id
    join pdgreference r on r.id = m.pdgreference_id
"""
_AVERAGED = "select pdgid from pdgdata where value_type = 'AC'"
# The PDG describes particles by their symbols.
_SYMBOLS = {
    "neutron": "n", "proton": "p", "electron": "e", "muon": "mu", "kaon": "k", "pion": "pi", "higgs": "h", "top": "t",
    "bottom": "b", "charm": "c", "strange": "s", "photon": "gamma", "neutrino": "nu", "lifetime": "life",
    "charged": "+-", "neutral": "0", "boson": "", "meson": "", "of": "", "the": "",
}  # fmt: skip


def _query(sql: str, *parameters: Any) -> list[sqlite3.Row]:
    spec = importlib.util.find_spec("pdg")
    path = Path(spec.origin).with_name("pdg.sqlite") if spec and spec.origin else None
    if not path or not path.is_file():
        raise UserError(
            "This needs the PDG's own package, which is the extra [pdg]. Install it beside sceptical with "
            '"pip install pdg", or run "pip install \'.[pdg]\'" in the source folder.'
        )
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro&immutable=1", uri=True)) as database:
            database.row_factory = sqlite3.Row
            return database.execute(sql, parameters).fetchall()
    except sqlite3.Error as error:
        raise UserError(f'{path} cannot be read ({error}). Try "pip install pdg==2026.0".') from None


def credit() -> str:
    info = dict(map(tuple, _query("select name, value from pdginfo")))
    return f"Data: {re.sub('<[^>]*>', '', info['citation'])}; {info['license']}."


def descriptions() -> dict[str, str]:
    return {row["pdgid"]: row["description"] for row in _query("select pdgid, description from pdgid")}


def search(words: str) -> list[tuple[str, int, str]]:
    """(ID, how many results the PDG averages, description) for the listings that have all these words, best first."""

    def tokens(text: str) -> list[str]:
        return re.findall(r"[a-z]+|\d+|[+-]+", text.lower())

    wanted = [{word, _SYMBOLS.get(word, word)} for word in tokens(words) if _SYMBOLS.get(word) != ""]
    counts = _query("""
        select i.pdgid, i.description, count(distinct case when v.used_in_average then m.id end) n from pdgid i
        join pdgmeasurement m on m.pdgid = i.pdgid join pdgmeasurement_values v on v.pdgmeasurement_id = m.id
        group by i.pdgid
    """)
    found = [(id_, n, text) for id_, text, n in counts if all(word & set(tokens(text)) for word in wanted)]
    return sorted(found, key=lambda match: (len(tokens(match[2])), -match[1]))


def listings(
    ids: Iterable[str] | None, *, all: bool = False, column: str | None = None
) -> tuple[list[Record], list[str]]:
    """Records with COLUMNS, and warnings. None stands for every listing that has a PDG average of one column."""
    averages = {row["pdgid"]: dict(row) for row in _query("select * from pdgdata where value_type = 'AC'")}
    records, doubts = [], []
    for id_, rows in _averaged() if ids is None else _named(ids):
        parsed = [(row, _numbers(row)) for row in rows]
        names = _columns(parsed)
        if ids is None and len(names) != 1:
            continue
        chosen = names
        if column is not None and ids is not None:
            chosen = [name for name in {row["column_name"] for row in rows} if name.lower() == column.lower()]
        if len(chosen) > 1 or (column and not chosen):
            raise UserError(f"{id_} has the columns {', '.join(names)}. Choose one with --column.")
        found = [
            _record(id_, row, numbers)
            for row, numbers in parsed
            if row["column_name"] in chosen and (all or row["used_in_average"]) and (row["value_text"] or "").strip()
        ]
        if ids is not None and not any(all or record["include"] for record in found):
            advice = "" if all or not rows else " --all lists what it has."
            raise UserError(f"The PDG averages no measurement with an uncertainty under {id_}.{advice}")
        if chosen == names and id_ in averages and (doubt := reconcile(id_, found, averages[id_])):
            doubts.append(doubt)
        records += found
    return records, doubts


def _averaged() -> Iterator[tuple[str, list[sqlite3.Row]]]:
    rows = _query(f"{_MEASUREMENTS} where m.pdgid in ({_AVERAGED}) order by m.pdgid, m.sort")
    return ((id_, list(own)) for id_, own in groupby(rows, lambda row: row["pdgid"]))


def _named(ids: Iterable[str]) -> Iterator[tuple[str, list[sqlite3.Row]]]:
    known = {id_.upper(): id_ for id_ in descriptions()}
    for given in dict.fromkeys(id_.upper() for id_ in ids):
        if given not in known:
            raise UserError(
                f'The PDG has no ID "{given}". Find one with words: sceptical pdg --search neutron mean life'
            )
        yield known[given], _query(f"{_MEASUREMENTS} where m.pdgid = ? order by m.sort", known[given])


def _columns(parsed: list[tuple[sqlite3.Row, tuple[Any, ...] | None]]) -> list[str]:
    """Those that hold a measurement. Some listings have two, such as a modulus and a phase."""
    names = list(dict.fromkeys(row["column_name"] for row, numbers in parsed if numbers))
    return ["VALUE"] if "VALUE" in names else names


def _record(id_: str, row: sqlite3.Row, numbers: tuple[Any, ...] | None) -> Record:
    cells = (
        id_,
        row["document_id"].strip(),
        row["publication_year"],
        *(numbers or (row["value_text"].strip(), "", "")),
    )
    rest = (row["unit_text"], int(bool(numbers and row["used_in_average"])), row["publication_name"])
    return dict(zip(COLUMNS, cells + rest, strict=True))


def _numbers(row: sqlite3.Row) -> tuple[Any, ...] | None:
    """Value, plus and minus; None for a limit or a bare number.

    The database leaves some results unparsed, most of them with three errors. Those are read from their text.
    """
    if row["limit_type"]:
        return None
    numbers = row["value"], row["error_positive"], row["error_negative"]
    if None not in numbers:
        return tuple(Decimal(f"{x:.15g}") for x in numbers) if min(numbers[1:]) > 0 else None
    if "-" not in (row["value_text"] or ""):
        return None
    try:
        [parsed] = from_arrays([row["value_text"]]).rows
    except UserError:
        return None
    return parsed.value, Decimal(f"{parsed.plus:.15g}"), Decimal(f"{parsed.minus:.15g}")


@usual_arithmetic()
def pdg(*ids: str, all: bool = False, column: str | None = None) -> pd.DataFrame:
    """The table that `sceptical pdg` prints, ready for `combine`.

    Parameters
    ----------
    *ids
        The PDG's identifiers, such as "S017T". With none: every listing that has an average.
    all
        Add the results that the PDG does not average, flagged as left out.
    column
        Which quantity, where a listing has several.
    """
    import pandas as pd

    records, doubts = listings(ids or None, all=all, column=column)
    if doubts:
        warnings.warn("\n".join(doubts), stacklevel=3)
    return pd.DataFrame(records, columns=COLUMNS)
