"""What the reader hands to everything else: results in the user's units, with all their digits."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np


@dataclass(frozen=True, slots=True)
class Measurement:
    """One result, value +plus -minus, as standard uncertainties. A symmetric error has plus == minus."""

    label: str
    value: Decimal
    plus: Decimal
    minus: Decimal
    left_out: str | None = None  # why the row takes no part in the combination
    group: str | None = None  # its cell in the column of --group, --by or --quantity
    dof: float | None = None  # the degrees of freedom of its uncertainty; None if not stated, or infinite
    unit: str | None = None  # only among several quantities, as is the place
    place: str = ""  # of its quantity's cell, for messages

    @property
    def included(self) -> bool:
        return self.left_out is None


@dataclass(frozen=True)
class Source:
    """Where the results came from and how they were read."""

    name: str = "arrays"
    sha256: str | None = None
    columns: str = ""  # such as "value: mass, uncertainty: error"
    notes: tuple[str, ...] = ()  # rows left out and why, lines skipped, conversions made
    warnings: tuple[str, ...] = ()  # such as duplicate rows
    matrix_name: str | None = None  # the file of correlations or covariances
    matrix_sha256: str | None = None
    brief_columns: str | None = None  # `columns` without those whose titles say what they are


@dataclass(frozen=True, eq=False)
class ErrorSource:
    """One column of an uncertainty budget."""

    name: str
    part: np.ndarray  # C_ij / (s_i s_j) among the included rows: the parts of a budget add up to the correlation matrix
    aliases: tuple[str, ...] = ()  # by which an option may name it too
    relative: bool = False  # the file states it as a share of each value, such as in per cent
    signs: np.ndarray | float = 1.0  # of its shifts, for each result that the file includes; `part` may not show them


@dataclass(frozen=True)
class Measurements:
    """Results of one quantity. At least one row is included, and every included uncertainty is positive."""

    rows: tuple[Measurement, ...]
    unit: str | None = None
    quantity: str | None = None  # a name for the axes, where the header gives one ("Mass", but not "value")
    source: Source = Source()
    correlation: np.ndarray | None = field(default=None, compare=False)  # among the included rows; positive definite
    budget: tuple[ErrorSource, ...] = field(default=(), compare=False)
    log: bool = False  # the rows hold natural logarithms; `unit` and `quantity` are still those of the ratios
    relative_sources: tuple[str, ...] = ()  # those whose sizes were moved to the fitted value
    as_stated: Measurements | None = field(default=None, compare=False)  # before that, if there are any

    @cached_property
    def included(self) -> tuple[Measurement, ...]:
        return tuple(row for row in self.rows if row.included)

    @cached_property
    def asymmetric(self) -> bool:
        return any(row.plus != row.minus for row in self.included)

    @cached_property
    def numbers(self) -> tuple[int, ...]:
        """The place of each included row in the table, from 1."""
        return tuple(k for k, row in enumerate(self.rows, 1) if row.included)
