"""In a table of several quantities, find what belongs to the value: by name, else by standing next to it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal

from sceptical_cli.reading.cells.numbers import PLAIN, last_place
from sceptical_cli.reading.cells.units import RELATIVE, same_unit
from sceptical_cli.reading.guess import vocabulary as v
from sceptical_cli.reading.guess.column import Column
from sceptical_cli.reading.guess.titles import Role
from sceptical_cli.reading.objections import Refusal
from sceptical_cli.reading.table import quote


def crossed(error: Column, by_place: Column, by_name: Column) -> Refusal:
    return Refusal(
        f"{error.place}: by its place this belongs to {quote(by_place.name)}, but by its name to "
        f"{quote(by_name.name)}. Name the columns with --value and --uncertainty.",
        *({"value": value.option, "uncertainty": [error.option]} for value in (by_place, by_name)),
    )


def _last_digit(column: Column) -> float:
    return min((10.0 ** last_place(Decimal(cell)) for cell in column.filled if PLAIN.fullmatch(cell)), default=0)


class Pairing:
    """`beside` gives, for each column that is no quantity, the quantity that it stands next to."""

    def __init__(self, columns: list[Column], value: Column | None = None, named: Sequence[Column] = ()) -> None:
        """`named` are the uncertainties that options name, whatever their titles."""
        self.columns = columns
        self.quantities = [c for c in columns if c is value or (c.is_quantity and c not in named)]
        self.errors = [c for c in columns if c.role is Role.UNCERTAINTY and c is not value and c.may_hold_numbers]
        self.beside: dict[Column, Column] = {}
        self._place()
        self._by_word: dict[str, list[Column]] = {}
        for quantity in self.quantities:
            for start in {word[:3] for word in quantity.title.words}:
                self._by_word.setdefault(start, []).append(quantity)
        for error in self.errors if len(self.quantities) > 1 else ():
            self._link_stem(error)

    def _place(self) -> None:
        """A column follows its quantity, unless the table starts with an uncertainty and goes on like that."""
        if not self.quantities:
            return
        first, last = self.quantities[0], self.quantities[-1]
        self.beside = self._latest_quantities(self.columns, first)
        loose = [error for error in self.errors if not error.subject]
        leading = {error.title.words for error in loose if error.index < first.index}
        if all(error.title.words in leading and error.index < last.index for error in loose):
            following = self._latest_quantities(self.columns[::-1], last)
            self.beside |= {error: following[error] for error in loose}

    def _latest_quantities(self, columns: list[Column], latest: Column) -> dict[Column, Column]:
        quantities, found = set(self.quantities), {}
        for column in columns:
            if column in quantities:
                latest = column
            else:
                found[column] = latest
        return found

    def _link_stem(self, error: Column) -> None:
        """young.se shares its stem with young.effect. Words such as "total" or "high" may be a stem too."""
        if error.subject:
            return
        kinds, sides = v.TOTAL | v.COMPONENT, frozenset({*v.SIDES, *v.ENDS})
        for ignored in (v.ERROR_WORDS - kinds - sides, v.ERROR_WORDS - kinds, v.ERROR_WORDS):
            stem = error.stem(ignored)
            named = self.named_by(stem, error)
            if named is None:
                continue
            exact = named.stem(v.VALUE) == stem
            beside = self.beside[error]
            doubtful = beside.is_plain_value or error.title.has(v.COMPONENT) or stem <= v.ERROR_WORDS
            if exact or (sides.isdisjoint(stem) and (named is beside or not doubtful)):
                error.subject = named
                error.title = error.title._replace(words=tuple(w for w in error.title.words if w not in stem))
                return

    def named_by(self, stem: frozenset[str], column: Column) -> Column | None:
        """The one quantity whose title has these words, whole or cut short as in Temp for Temperature."""

        def has(quantity: Column, part: str) -> bool:
            return any(word == part or (len(part) > 2 and word.startswith(part)) for word in quantity.title.words)

        pool = min((self._by_word.get(part[:3], []) for part in stem), key=len, default=[])
        found = [quantity for quantity in pool if all(has(quantity, part) for part in stem)]
        for group in ([q for q in found if q.stem(v.VALUE) == stem], found):
            if len(group) == 1:
                return group[0]
            if self.beside.get(column) in group:
                return self.beside[column]
        return None

    def owner(self, error: Column) -> Column | None:
        return error.subject or self.beside.get(error)

    def owners(self) -> list[Column]:
        """The quantities that have an uncertainty."""
        found = {self.owner(error) for error in self.errors}
        return [quantity for quantity in self.quantities if quantity in found or quantity.has_errors]

    def errors_of(self, value: Column) -> list[Column]:
        """Those that name it and those that follow it. If there are both, the rows must show that they agree."""
        named = [error for error in self.errors if error.subject is value]
        loose = [error for error in self.errors if not error.subject]
        near = [error for error in loose if self.beside[error] is value]
        far = [error for error in loose if self.beside[error] is not value]
        self._refuse_crossed(value, named, near)
        near = [error for error in near if not self._names_another(error, value)]
        if not (named or near):
            return far if far and not value.has_errors and self._reaches(value, far) else self._stray_parts(value, [])
        marks = frozenset(word for error in named for word in error.title.words)
        after = [e for e in near if e.index > value.index and (not named or e.title.has(marks))]
        sure = [error for error in near if not error.is_bare_symbol or error in after]  # e_ref is seldom an error
        own = named + sure or near
        return sorted(own + self._stray_parts(value, own), key=lambda error: error.index)

    def _names_another(self, error: Column, value: Column) -> bool:
        """Where others are titled as T_err is, depth_err is not the error of age, even if there is no depth."""
        marks = v.ERROR_WORDS - v.TOTAL if value.title.has(v.VALUE) else v.ERROR_WORDS
        stem = [word for word in error.stem(marks) if len(word) > 2]
        if value.is_plain_value or error.title.has(v.COMPONENT) or not re.search(r"\w[._]\w", error.text):
            return False
        foreign = not any(word[:3] in value.text.lower() for word in stem)
        return bool(stem) and foreign and any(other.subject not in (None, value) for other in self.errors)

    def _reaches(self, value: Column, far: list[Column]) -> bool:
        """Whether uncertainties that follow another column are the value's all the same, as in value, T, error."""
        others, unit = {self.beside[error] for error in far}, far[0].title.unit
        other = self.beside[far[0]]
        if len(others) > 1 and not all(error.title.has(v.COMPONENT | v.TOTAL) for error in far):
            return False
        if unit and unit not in RELATIVE and value.title.unit and same_unit(unit, value.title.unit):
            return not (other.title.unit and same_unit(unit, other.title.unit)) or value.is_plain_value
        usual = (*value.title.words[:1], *far[0].title.words[:1]) in v.USUAL_PAIRS
        before = value.index < far[0].index or far[0].index < other.index
        return (value.is_plain_value or usual) and before and not other.is_plain_value

    def _refuse_crossed(self, value: Column, named: list[Column], near: list[Column]) -> None:
        """Names that say one thing and places another: a, b_err, b, a_err; or value, stat, syst_T, T."""
        for error in self.errors:
            other = error.subject
            if other is value and not near and error is named[0] and self._fits_neighbour(error, value):
                raise crossed(error, self.beside[error], value)
            if other is None or other is value or self.beside[error] is not value:
                continue
            swapped = error.index == value.index + 1 and [own.index for own in named] == [other.index + 1]
            among_parts = error.title.has(v.COMPONENT) and any(own.title.has(v.COMPONENT) for own in near)
            if swapped or among_parts:
                raise crossed(error, value, other)

    def _fits_neighbour(self, error: Column, value: Column) -> bool:
        """As SrError does in Sr, 87Sr/86Sr, SrError: it follows a quantity that has no other uncertainty, and that
        either has the same name in its title or, unlike the value, is printed to enough digits for it."""
        other = self.beside[error]
        if other.index != error.index - 1 or other in self.owners():
            return False
        sizes = error.sizes
        value_digit, other_digit = (_last_digit(column) for column in (value, other))
        in_title = re.search(rf"{re.escape(value.title.name)}(?![a-z])", other.text)
        return bool(in_title) or other_digit <= max(sizes, default=0) < value_digit / 10

    def companions(self, value: Column, columns: list[Column], kind: frozenset[str]) -> list[Column]:
        """Those of some columns of one kind, such as units, that belong to the value. `kind` are the words for it."""
        found = []
        alone = len(self.owners()) < 2
        for column in columns:
            stems = column.stem(kind), column.stem(kind | v.ERROR_WORDS)
            owner = self.named_by(stems[0], column) or self.named_by(stems[1], column)
            if owner is None:
                owner = self.beside.get(column, value)
                shared = column.index < self.quantities[0].index or (value.is_plain_value and alone)
                owner = value if len(columns) == 1 and shared else owner
            if owner is value:
                found.append(column)
        return found

    def _stray_parts(self, value: Column, own: list[Column]) -> list[Column]:
        """The syst of value, stat, T, syst: components that stand apart, and make no budget for what they follow."""
        if not (own or value.has_errors):
            return []
        titles = {error.title.words for error in own}
        parts = [error for error in own if error.title.has(v.COMPONENT)]
        lacks_statistical = parts == own != [] and not any(error.title.has(v.STATISTICAL) for error in own)

        def is_stray(error: Column) -> bool:
            if error.subject or error.title.words in titles:
                return False
            if error.title.has(v.STATISTICAL):
                return lacks_statistical
            return error.title.has(v.COMPONENT) or (bool(parts) and error.title.has(v.TOTAL))

        runs: dict[Column | None, list[Column]] = {}
        for error in self.errors:
            runs.setdefault(self.owner(error), []).append(error)
        apart = (run for owner, run in runs.items() if owner and owner is not value and not owner.has_errors)
        return [error for run in apart if all(map(is_stray, run)) for error in run]
