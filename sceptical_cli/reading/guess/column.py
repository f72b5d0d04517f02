"""The columns of a table, each with what its title and its cells say."""

from __future__ import annotations

import re
from functools import cached_property

from sceptical_cli.reading.cells import appearance
from sceptical_cli.reading.cells.typography import plain_text
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.titles import Role, parse_title
from sceptical_cli.reading.objections import option_for
from sceptical_cli.reading.table import Table, quote

LOGARITHM = re.compile(r"(?:(?<![a-z])|(?<=^se)|(?<=^var))(?:[lL]og|[lL]n|LOG|LN)(?:or|rr|hr)?(?![a-z])")


class Column:
    def __init__(self, table: Table, index: int) -> None:
        self.table = table
        self.index = index
        self.name = table.column_name(index)
        self.text = plain_text(table.title(index)[:200])
        self.title = parse_title(table.title(index))
        self.role = self.title.role
        self.subject: Column | None = None  # the column whose uncertainty this one says it is

    @cached_property
    def sample(self) -> list[str]:
        return self.table.sample(self.index)

    @cached_property
    def filled(self) -> list[str]:
        """The sample without NA and the like."""
        return [cell for cell in self.sample if cell not in appearance.MISSING]

    @cached_property
    def cells(self) -> set[str]:
        """All that occur, in any row."""
        return {row.cell(self.index) for row in self.table.live_rows()}

    @cached_property
    def numbers(self) -> list[float]:
        """The plain numbers of the sample."""
        return appearance.rough_numbers(self.sample)

    @property
    def sizes(self) -> list[float]:
        return list(map(abs, self.numbers))

    @cached_property
    def numeric(self) -> bool:
        return appearance.are_numbers(self.filled)

    @cached_property
    def has_errors(self) -> bool:
        return appearance.are_results(self.filled)

    @property
    def place(self) -> str:
        return self.table.place(self.table.header, self.index)

    @property
    def is_logarithm(self) -> bool:
        """Titled as log OR, lnRR and selogHR are."""
        return bool(LOGARITHM.search(self.text))

    def is_of_exponent(self, value: Column) -> bool:
        """As se(coef) is, where the values are exp(coef)."""
        exponent = re.match(r"(?i)exp ?[(._]([^().]+)", value.text)
        is_named = exponent and exponent[1].lower() in self.text.lower() and "exp" not in self.text.lower()
        return bool(is_named) and self.role is Role.UNCERTAINTY

    @property
    def is_index(self) -> bool:
        if self.index or self.role is Role.VALUE:
            return False
        unnamed = not self.title.words and all(cell.isdigit() for cell in self.sample)
        return unnamed or (len(self.sample) > 2 and not self.title.unit and appearance.are_row_numbers(self.sample))

    @property
    def is_quantity(self) -> bool:
        """Whether it may have an uncertainty of its own."""
        return self.role in (Role.VALUE, Role.UNKNOWN) and self.numeric and not self.is_index

    @property
    def is_plain_value(self) -> bool:
        """Titled "value" or "result", and not "mean age"."""
        return self.role is Role.VALUE and not self.stem(v.VALUE | v.FILLER)

    @property
    def is_bare_symbol(self) -> bool:
        """Taken for an uncertainty only for its first letter, as u_wind and e_ref are."""
        return bool(self.stem(v.ERROR_WORDS)) and not self.title.has(v.ERROR_WORDS - v.SYMBOLS)

    @property
    def may_hold_numbers(self) -> bool:
        """All but columns such as "error source". A mistyped column does, so that its cells are reported."""
        if self.title.has(v.ERROR_TYPE) or not self.numeric:
            return not self.title.has(v.ERROR_TYPE | v.NEVER_VALUE | {"mail", *v.LABEL} - {"exp"})
        return True

    @property
    def is_whole(self) -> bool:
        return all(size >= 0 and size.is_integer() for size in self.numbers)

    def stem(self, without: frozenset[str]) -> frozenset[str]:
        return frozenset(self.title.words) - without

    @property
    def option(self) -> str:
        return option_for(self.table, self.index)

    @property
    def key(self) -> str:
        """How a sentence names it in an option."""
        return self.option if re.fullmatch(r"\w[\w.+-]*", self.option) else quote(self.option)

    def __str__(self) -> str:
        return self.name
