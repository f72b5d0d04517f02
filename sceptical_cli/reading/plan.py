"""How a grid of cells is read, as plain data. `guess` writes a plan, `apply` follows it, and `checks` look at the rest.

Columns count from 0. A row is given by its position among the grid's rows.
"""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto
from typing import NamedTuple

from sceptical_cli.question.read_options import DEFAULTS, ReadOptions
from sceptical_cli.question.source_names import Name
from sceptical_cli.reading.cells.units import RELATIVE
from sceptical_cli.reading.table import Row, Table

FORM_OF_UNIT = {"%": "percent", "‰": "permille", "ppm": "ppm", "ppb": "ppb"}
POWER_OF_FORM = {"fraction": 0} | {form: RELATIVE[unit] for unit, form in FORM_OF_UNIT.items()}


class Lines(NamedTuple):
    width: int
    results: tuple[int, ...]  # also those that a # leaves out
    titles: Row | None = None  # for messages: no title means anything once there is a plan
    header: tuple[int, ...] = ()  # the lines that the titles come from
    others: tuple[int, ...] = ()  # results that --where passes over
    remarks: tuple[Row, ...] = ()  # the text around the table


class Error(NamedTuple):
    """One column of uncertainties, or an upward and a downward one."""

    plus: int
    minus: int
    form: str = "absolute"  # one of UNCERTAINTY_FORMS, "log-variance", or "ends" for those of an interval
    factor: Decimal | None = None  # the coverage factor
    factors: int | None = None  # or the column that holds one for each row
    name: Name = Name("error")  # as a source of a budget
    statistical: bool = False
    surely_relative: bool = False  # even where per cent is also the unit of the values
    are_shifts: bool = False  # the downward column has signs, so two positive numbers point the same way

    @property
    def columns(self) -> tuple[int, ...]:
        return (self.plus,) if self.plus == self.minus else (self.plus, self.minus)


class Flag(NamedTuple):
    column: int
    keeps: dict[str, bool]  # whether each cell keeps its row; any other cell is refused


class RhoRow(NamedTuple):
    row: Row
    name: str
    within: bool | None = None  # for pairs in one team, in different teams, or (None) for all
    per_cent: bool = False


class Pair(NamedTuple):
    source: str
    first: str
    second: str
    rho: float
    place: str


class Pairs(NamedTuple):
    """A file of correlations by source."""

    name: str
    sha256: str | None
    rows: list[Pair]


class Budget(NamedTuple):
    """What is stated of the sources' correlations, besides --shared."""

    of_all_columns: bool  # else only the usual components, such as stat and syst, are sources
    rows: tuple[RhoRow, ...] = ()
    teams: int | None = None  # the column that "within" refers to
    pairs: Pairs | None = None


class Hint(Enum):
    """What the title of an unused column suggests."""

    NOTHING = auto()
    PER_CENT = auto()
    ERROR = auto()  # an uncertainty of the value
    PART = auto()  # of the total that is in use
    RIVAL = auto()  # a whole uncertainty, such as the external one
    PASSED = auto()  # yes, or 1, marks the good results
    FAILED = auto()  # anything but no, or 0, marks the doubtful ones
    OTHER = auto()  # a year, a count, another quantity, or the uncertainty in use said in another way


class Grouping(NamedTuple):
    option: str = "--group"  # or --by, or --quantity
    names: tuple[str, ...] = ()

    @classmethod
    def of(cls, option: str, given: object) -> Grouping:
        names = given if isinstance(given, list | tuple) else () if given is None else [given]
        return cls(option, tuple(dict.fromkeys(map(str, names))))


@dataclass(frozen=True)
class Plan:
    lines: Lines
    value: int
    inline: Error  # how to take errors written in the value's cell
    wholes: tuple[
        tuple[Error, ...], ...
    ]  # each adds up in quadrature to the uncertainty; those that a row has must agree
    unused: dict[int, Hint]
    limits: dict[int, frozenset[str]]  # columns, with the cells that mark the value as a limit
    adds_to_inline: bool = False  # whether the columns add to errors in the value's cell, or repeat them
    concise: bool = True  # 12.5 (3) is 12.5 ± 0.3, and not a mean with its SD
    signed: bool = False  # the errors are shifts, which may be negative
    unit: str | None = None
    error_unit: str | None = None
    stated_unit: str | None = None  # by the format, beside the titles; for rows that have no other
    units: tuple[int, ...] = ()
    label: int | None = None
    dof: int | None = None
    flags: tuple[Flag, ...] = ()
    groups: tuple[int, ...] = ()
    grouped_by: str = "--group"
    budget: Budget | None = None
    options: ReadOptions = DEFAULTS  # for what needs no guess: --exclude, --log, --decimal, --shared, ...
    # The rest changes no number. It is for the checks and for people.
    ends: tuple[int, int] | None = None  # of an interval: the one in use, or one beside the uncertainty
    where: tuple[int, ...] = ()
    rival: int | None = None  # another quantity, which the uncertainty follows though it names the value
    guessed: bool = False  # other columns of numbers could have been meant
    open_coverage: bool = False  # no title or option says how many sigma the uncertainties are
    open_form: bool = False  # nor whether they are relative
    quantity: str | None = None
    is_ratio: bool = False  # under --log; else the answer is a geometric mean
    columns: str = ""
    brief_columns: str = ""  # without those whose titles say what they are
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def errors(self) -> list[Error]:
        return [error for whole in self.wholes for error in whole]

    @property
    def used(self) -> set[int]:
        return {self.value, *(column for error in self.errors for column in error.columns)}

    def table(self, grid: Table) -> Table:
        """The grid's rows of results, under the titles."""
        table = copy(grid)
        table.header, table.width = self.lines.titles, self.lines.width
        table.rows = [grid.rows[k] for k in self.lines.results]
        return table
