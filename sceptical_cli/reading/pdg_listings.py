"""The Particle Data Group's listings, from the database in their `pdg` package.

The database is read directly: the package's own classes take minutes to go through all listings.
"""

from __future__ import annotations

import importlib.util
import re
import sqlite3
from collections.abc import Iterable
from contextlib import closing
from decimal import Decimal
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sceptical_cli.errors import UserError
from sceptical_cli.reading import from_arrays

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


def listings(ids: Iterable[str] | None, *, all: bool = False, column: str | None = None) -> list[dict[str, Any]]:
    """Records with COLUMNS. None stands for every listing that has a PDG average of one column."""
    if ids is None:
        averaged = _query(f"{_MEASUREMENTS} where m.pdgid in ({_AVERAGED}) order by m.pdgid, m.sort")
        every = ((id_, list(rows)) for id_, rows in groupby(averaged, lambda row: row["pdgid"]))
        return [x for id_, rows in every if len(_columns(rows)) == 1 for x in _records(id_, rows, all, None)]
    known, records = {id_.upper(): id_ for id_ in descriptions()}, []
    for given in dict.fromkeys(id_.upper() for id_ in ids):
        if given not in known:
            raise UserError(
                f'The PDG has no ID "{given}". Find one with words: sceptical pdg --search neutron mean life'
            )
        rows = _query(f"{_MEASUREMENTS} where m.pdgid = ? order by m.sort", known[given])
        found = _records(known[given], rows, all, column)
        if not any(all or record["include"] for record in found):
            advice = "" if all or not rows else " --all lists what it has."
            raise UserError(f"The PDG averages no measurement with an uncertainty under {given}.{advice}")
        records += found
    return records


def _columns(rows: list[sqlite3.Row]) -> list[str]:
    """Those that hold a measurement. Some listings have two, such as a modulus and a phase."""
    names = list(dict.fromkeys(row["column_name"] for row in rows if _numbers(row)))
    return ["VALUE"] if "VALUE" in names else names


def _records(id_: str, rows: list[sqlite3.Row], all: bool, column: str | None) -> list[dict[str, Any]]:
    names = (
        _columns(rows)
        if column is None
        else [x for x in {row["column_name"] for row in rows} if x.lower() == column.lower()]
    )
    if len(names) > 1 or (column and not names):
        raise UserError(f"{id_} has the columns {', '.join(_columns(rows))}. Choose one with --column.")
    records = []
    for row in rows:
        if row["column_name"] in names and (all or row["used_in_average"]) and (row["value_text"] or "").strip():
            numbers = _numbers(row)
            cells = (
                id_,
                row["document_id"].strip(),
                row["publication_year"],
                *(numbers or (row["value_text"].strip(), "", "")),
            )
            rest = (row["unit_text"], int(bool(numbers and row["used_in_average"])), row["publication_name"])
            records.append(dict(zip(COLUMNS, cells + rest, strict=True)))
    return records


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


def pdg(*ids: str, all: bool = False, column: str | None = None) -> pd.DataFrame:
    """The table that `sceptical pdg` prints, ready for `combine`. With no ID: every listing that has an average."""
    import pandas as pd

    return pd.DataFrame(listings(ids or None, all=all, column=column), columns=COLUMNS)
