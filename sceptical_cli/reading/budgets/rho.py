"""One correlation as people write it, and the correlations of one source."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from sceptical_cli.errors import UserError
from sceptical_cli.reading.cells.notation import try_cell
from sceptical_cli.reading.table import quote

_TOLERANCE = 1e-6  # what single precision leaves


def parse_rho(text: str, place: str, *, per_cent: bool = False) -> float:
    """
    >>> parse_rho("50%", ""), parse_rho("-0,25", ""), parse_rho("100", "", per_cent=True)
    (0.5, -0.25, 1.0)
    """
    cell = try_cell(text)
    if cell is None or cell.errors or cell.unit not in (None, "%"):
        raise UserError(f"{place}: {quote(text)} is not a correlation. Give a number from -1 to 1.")
    rho = float(cell.value) / (100 if per_cent or cell.unit else 1)
    if abs(rho) > 1 + _TOLERANCE:
        hint = f" For per cent write {text}%." if 2 < abs(rho) <= 100 and not (per_cent or cell.unit) else ""
        raise UserError(f"{place}: the correlation is {text}. It must be between -1 and 1.{hint}")
    return max(-1.0, min(rho, 1.0))


def are_per_cent(title: str, cells: Sequence[str], place: str) -> bool:
    """Whether a title says so. Under such a title, 1 and 0.5 alone may be meant as fractions all the same."""
    if not re.search(r"(?i)%|per ?cent|\bpct\b", title):
        return False
    bare = [abs(parse_rho(cell, place, per_cent=True)) for cell in cells if "%" not in cell]
    if 0 < max(bare, default=0) <= 0.01:
        raise UserError(
            f"{place}: {quote(title)} says per cent, but no number is above 1. If they are fractions, take the per "
            "cent out of the name; if not, write % after each number."
        )
    return True


def differ(first: float | np.ndarray, second: float) -> np.ndarray:
    """False where the first is NaN."""
    return np.abs(first - second) > _TOLERANCE


class Correlations:
    """Those of one source among the included results. Each pair may be stated many times, but not differently."""

    def __init__(self, source: str, labels: Sequence[str]) -> None:
        self.source, self.labels = source, labels
        self.rho = np.full((len(labels), len(labels)), np.nan)
        self.option = ""  # the --shared that names it, and overrides a row of correlations
        self._places: list[str] = []
        self._stated_by = np.zeros(self.rho.shape, np.int32)

    def state(self, pairs: tuple[np.ndarray, ...], rho: float, place: str) -> None:
        """`pairs` are the first and the second results of each pair, as np.nonzero gives them."""
        i, j = pairs
        for k in np.flatnonzero(differ(self.rho[i, j], rho))[:1]:
            pair = i[k], j[k]
            raise UserError(
                f"{place}: {quote(self.source)} has rho {rho:g} between {self.labels[i[k]]} and {self.labels[j[k]]}, "
                f"but {self._places[self._stated_by[pair]]} gives {self.rho[pair]:g}. Keep one of the two."
            )
        self.rho[i, j] = self.rho[j, i] = rho
        self._stated_by[i, j] = self._stated_by[j, i] = len(self._places)
        self._places.append(place)

    @property
    def is_stated(self) -> bool:
        return bool(self._places)

    def matrix(self) -> np.ndarray:
        """A pair of which nothing is said is uncorrelated."""
        matrix = np.nan_to_num(self.rho)
        np.fill_diagonal(matrix, 1)
        return matrix
