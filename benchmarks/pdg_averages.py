"""The PDG's published averages that have two or more inputs, all with a value and both errors in its database."""

from __future__ import annotations

import csv
import sqlite3
from contextlib import closing
from importlib.resources import files
from pathlib import Path

_INPUTS = """
    select m.pdgid id, v.value, v.error_positive plus, v.error_negative minus
    from pdgmeasurement m join pdgmeasurement_values v on v.pdgmeasurement_id = m.id where v.used_in_average
"""
_COMPLETE = f"""
    select id from ({_INPUTS}) where id in (select pdgid from pdgdata where value_type = 'AC')
    group by id having count(*) > 1 and min(coalesce(value is not null and plus > 0 and minus > 0, 0))
"""


def _query(sql: str) -> list[tuple]:
    with closing(sqlite3.connect(str(files("pdg") / "pdg.sqlite"))) as database:
        return database.execute(sql).fetchall()


def inputs() -> list[tuple[str, float, float, float]]:
    """(ID, value, plus, minus)"""
    return _query(f"select * from ({_INPUTS}) where id in ({_COMPLETE}) order by id")


def published() -> dict[str, tuple[float, float, float]]:
    rows = _query("select pdgid, value, error_positive, error_negative from pdgdata where value_type = 'AC'")
    return {row[0]: row[1:] for row in rows}


def write(path: Path) -> Path:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([("id", "value", "plus", "minus"), *inputs()])
    return path
