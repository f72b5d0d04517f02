"""Cases for the hindcast: some results to combine, and a target that the combination should predict."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from hindcast_scores import Lopsided
from scipy.special import chdtrc

import sceptical_cli
from sceptical_cli.errors import UserError

PDG = "PDG listings"
MOST_UNDATED = 5
DISCREPANT = 0.05  # the p-value of chi² below which results count as discrepant


class Row(NamedTuple):
    year: float  # NaN if unknown
    value: float
    plus: float
    minus: float
    trusted: bool = True  # may serve as a target

    @property
    def s(self) -> float:
        return (self.plus + self.minus) / 2


@dataclass(frozen=True)
class Case:
    """Counted from the target, in units of the error of the results' weighted average."""

    source: str  # the name of the data set
    family: str  # cases of one family share experiments
    results: tuple[Lopsided, ...]
    target: Lopsided

    @classmethod
    def of(cls, source: str, family: str, rows: list[Row], target: Row) -> Case:
        unit = joint_error(rows)
        scaled = [Lopsided((r.value - target.value) / unit, r.plus / unit, r.minus / unit) for r in (*rows, target)]
        return cls(source, family, tuple(scaled[:-1]), scaled[-1])

    @property
    def columns(self) -> dict[str, Any]:
        """The results, as keywords of `compare`."""
        values, plus, minus = np.transpose([(r.value, r.plus, r.minus) for r in self.results])
        return {"values": values, "plus": plus, "minus": minus}

    @property
    def s(self) -> np.ndarray:
        return np.array([(r.plus + r.minus) / 2 for r in self.results])

    @property
    def discrepant(self) -> bool:
        d = self.columns["values"]
        z = (d - np.average(d, weights=self.s**-2)) / self.s
        return bool(chdtrc(len(d) - 1, z @ z) < DISCREPANT)


def joint_error(rows: list[Row]) -> float:
    return sum(row.s**-2 for row in rows) ** -0.5


def split(rows: list[Row], truth: Row | None = None) -> tuple[list[Row], Row] | None:
    """Two or more results of one quantity, and their target: its truth, or a result twice as precise as they are.

    With years, that is the newest such result, against all from earlier years. With none, it is the most precise
    result, against as many of the least precise as that condition and MOST_UNDATED allow.
    """
    if truth:
        return (rows, truth) if len(rows) >= 2 else None
    if dated := [row for row in rows if not np.isnan(row.year)]:
        targets = sorted((row for row in dated if row.trusted), key=lambda row: (-row.year, row.s))
        options = [([row for row in dated if row.year < target.year], target) for target in targets]
    else:
        best, *others = sorted(rows, key=lambda row: row.s)
        options = [(others[-n:], best) for n in range(MOST_UNDATED, 1, -1)]
    return next(
        ((some, target) for some, target in options if len(some) >= 2 and target.s <= joint_error(some) / 2), None
    )


def pdg_cases() -> tuple[list[Case], list[Case]]:
    """From the results that the PDG averages, and again with the others put back among the earlier ones."""
    table = sceptical_cli.pdg(all=True)
    averaged, everything = defaultdict(list), defaultdict(list)
    for r in table[table.plus != ""].itertuples():
        row = Row(float(r.year), float(r.value), float(r.plus), float(r.minus), trusted=r.include == 1)
        everything[r.id].append(row)
        if row.trusted:
            averaged[r.id].append(row)

    def cases(quantities: dict[str, list[Row]]) -> list[Case]:
        """An ID starts with the particle."""
        return [Case.of(PDG, id_[:4], *found) for id_, rows in sorted(quantities.items()) if (found := split(rows))]

    return cases(averaged), cases(everything)


def history_sets(folder: Path) -> Iterator[tuple[Path, dict[str, list[Row]]]]:
    """Each NAME.csv, with the results of each of its quantities."""
    for path in sorted(folder.glob("*.csv")):
        if not path.stem.endswith("_truth"):
            quantities = defaultdict(list)
            for quantity, *numbers in _read(path, ["year", "value", "plus", "minus"]):
                quantities[quantity].append(Row(*numbers))
            yield path, quantities


def history_cases(folder: Path) -> list[Case]:
    """One case at most for each quantity of each NAME.csv. NAME_truth.csv, if there is one, gives true values."""
    cases = []
    for path, quantities in history_sets(folder):
        truths = {}
        if (truth_path := path.with_stem(f"{path.stem}_truth")).exists():
            truths = {name: Row(np.nan, value, u, u) for name, value, u in _read(truth_path, ["value", "uncertainty"])}
        for quantity, rows in quantities.items():
            if found := split(rows, truths.get(quantity)):
                cases.append(Case.of(path.stem, quantity, *found))
    if not cases:
        raise UserError(f"{folder}: no case found. Name a folder of CSV files, as docs/calibration.md describes them.")
    return cases


def _read(path: Path, columns: list[str]) -> list[tuple[Any, ...]]:
    """For each row, the quantity and the numbers in `columns`."""
    try:
        table = pd.read_csv(path, dtype=str, keep_default_na=False, usecols=["quantity", *columns])
    except ValueError as error:
        raise UserError(f"{path}: {error}. It must be a CSV file with quantity, {', '.join(columns)}.") from None
    for name in columns:
        numbers = pd.to_numeric(table[name], errors="coerce").astype(float)
        good, wanted = np.isfinite(numbers), "a number"
        if name == "year":
            good, wanted = good | (table[name] == ""), "a number, or empty"
        elif name != "value":
            good, wanted = good & (numbers > 0), "a positive number"
        if not good.all():
            k = good.idxmin()
            raise UserError(f'{path}, row {k + 1}: {name} is "{table[name][k]}". It must be {wanted}.')
        table[name] = numbers
    return list(table[["quantity", *columns]].itertuples(index=False, name=None))
