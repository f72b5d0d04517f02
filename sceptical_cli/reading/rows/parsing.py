"""Turn one row of cells into a value, its standard uncertainties and its unit."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import TYPE_CHECKING

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.reading.cells.appearance import (
    BLANKS,
    MISSING,
    Kind,
    kind_of,
    number_before_words,
)
from sceptical_cli.reading.cells.numbers import (
    PLAIN,
    POINT,
    CellError,
    IncompleteError,
    find_marks,
    in_range,
    last_place,
)
from sceptical_cli.reading.cells.units import is_unit, same_unit
from sceptical_cli.reading.columns import vocabulary as v
from sceptical_cli.reading.columns.column import Column
from sceptical_cli.reading.columns.error_meaning import FORM_OF_UNIT, POWER_OF_FORM, Term
from sceptical_cli.reading.columns.plan import Plan
from sceptical_cli.reading.columns.uncertainties import Budget
from sceptical_cli.reading.limits import MAX_EXPONENT
from sceptical_cli.reading.rows.error_arithmetic import (
    ROUNDED,
    Sides,
    absolute,
    agree,
    in_quadrature,
    logarithm,
    of_logarithm,
)
from sceptical_cli.reading.rows.ragged import Ragged
from sceptical_cli.reading.table import NoReadingError, Row, Table, quote

if TYPE_CHECKING:
    from sceptical_cli.reading.cells.notation import Cell

_LEAVE_OUT = "to leave the row out, start it with #."
_ZERO = Decimal(0)


def _refuse_words(text: str) -> None:
    if start := number_before_words(text):
        raise CellError(f"{quote(text)} is not a number: words follow {start}. Remove them; {_LEAVE_OUT}") from None


class RowReader:
    """Reads the rows of one table. `column` is the column in hand, for the place in an error."""

    def __init__(self, table: Table, plan: Plan, options: ReadOptions) -> None:
        self.table, self.plan, self.options = table, plan, options
        terms, used = plan.terms, plan.used
        cells = (row.cell(i) for row in table.live_rows() for i in used)
        self.marks = find_marks(cells, table.delimiter, options.decimal)
        self.column: Column | None = None
        self.blank_components: list[int] = []
        self.forms: dict[int, set[str]] = {}  # in which each column's errors, other than 0, were stated
        self._value_unit = plan.value.title.unit
        units = (term.plus.title.unit for term in terms if term.form == "absolute" and not options.uncertainty_as)
        self._error_unit = next((unit for unit in units if unit and is_unit(unit)), None)
        self._concise = not (plan.value.title.has(v.DEVIATION | {"se", "sem"}) and "(" in plan.value.title.name)
        self.ragged = Ragged(table, plan, options)
        self._hepdata = table.is_hepdata
        downward = (term.minus for term in terms if plan.signed and term.minus is not term.plus)
        self._signed_columns = {column for column in downward if min(column.numbers, default=0) < 0}
        simple = len(terms) == 1 and terms[0].form == "absolute" and terms[0].factor is None and not self.marks.doubtful
        self._simple = terms[0] if simple and not plan.limits and len(plan.units) < 2 and not options.log else None

    def read(self, row: Row) -> tuple[Decimal, Decimal, Decimal, str | None]:
        """The value, the upward and the downward error, and the unit."""
        try:
            self.column = None
            cells = self.ragged.fitted(row)
            return self._read_plain(cells) or self._read_fully(cells, row.line)
        except UserError as error:
            raise type(error)(f"{self.table.place(row, self.column.index if self.column else None)}: {error}") from None

    def components(self, row: Row) -> tuple[list[Sides], list[Sides | None]]:
        """Of a row that `read` accepts: each error in the value's cell, and each term of the first budget.

        Both sides of a term have the sign of its shift. An empty one is None.
        """
        cells = self.ragged.fitted(row)
        cell = self._value_cell(cells)
        unit = self._unit(cells, cell.unit)
        inline = [self._inline(cell._replace(errors=(error,)), unit, cells) for error in cell.errors]
        terms = self.plan.budgets[0] if self.plan.budgets else ()
        return inline, [self._term(term, cells, cell.value, unit) for term in terms]

    def is_relative(self, term: Term) -> bool:
        """Whether every error read from its column so far was stated as a share of the value."""
        forms = self.forms.get(term.plus.index, {term.form})
        is_share = forms <= POWER_OF_FORM.keys() or term.plus.index in getattr(self.table, "relative", ())
        return is_share and not self.options.log

    def last_digit(self, row: Row) -> float:
        """The unit of the last printed digit of the value, on the scale on which it is combined."""
        value = self._value_cell(row.cells).value
        return 10.0 ** last_place(value) / (float(value) if self.options.log else 1)

    def error_precision(self, row: Row) -> float:
        """The last printed digit of a lone uncertainty, as a fraction of it: that holds for 2σ or per cent too."""
        term, *more = self.plan.terms or [self.plan.inline]
        text = row.cell(term.plus.index).replace(",", ".").strip("±% ")
        if more or term.form == "ends" or not (PLAIN.fullmatch(text) and float(text)):
            return 0
        return 10.0 ** last_place(Decimal(text)) / abs(float(text))

    def _read_plain(self, cells: list[str]) -> tuple[Decimal, Decimal, Decimal, str | None] | None:
        """A short cut for the usual row, which gives what `_read_fully` would."""
        if (term := self._simple) is None:
            return None
        value, up, down = cells[self.plan.value.index], cells[term.plus.index], cells[term.minus.index]
        if self.marks.decimal == ",":
            if "." in value + up + down:
                return None
            value, up, down = value.replace(",", "."), up.replace(",", "."), down.replace(",", ".")
        if not (PLAIN.fullmatch(value) and PLAIN.fullmatch(up) and (down is up or PLAIN.fullmatch(down))):
            return None
        number, plus = Decimal(value), Decimal(up)
        minus = plus if down is up else Decimal(down)
        exponent = max(abs(number.adjusted()), abs(plus.adjusted()), abs(minus.adjusted()))
        if plus <= _ZERO or minus <= _ZERO or exponent > MAX_EXPONENT or (self._error_unit and self.plan.units):
            return None
        return number, plus, minus, self._unit(cells, None) if self.plan.units else self._value_unit or self._error_unit

    def _read_fully(self, cells: list[str], line: int) -> tuple[Decimal, Decimal, Decimal, str | None]:
        for column in self.plan.limits:
            if (mark := cells[column.index]) not in BLANKS and mark.lower() not in v.NO | {"="}:
                self.column = column
                raise CellError(f"{quote(mark)} marks a limit, not a measurement; {_LEAVE_OUT}")
        cell = self._value_cell(cells)
        value, unit = in_range(cell.value), self._unit(cells, cell.unit)
        inline = self._inline(cell, unit, cells) if cell.errors else None
        totals = ((budget, self._budget(budget, cells, value, unit, line)) for budget in self.plan.budgets)
        found = [(budget, sides) for budget, sides in totals if sides]
        for budget, sides in found[1:]:
            if not agree(found[0][1], sides):
                self.column = None
                first, second = (" ⊕ ".join(map(str, one)) for one in (found[0][0], budget))
                raise CellError(
                    f"{first} and {second} give different uncertainties. "
                    "Choose one with --uncertainty, or repeat it to add several in quadrature; for the two sides of "
                    "one error give --plus and --minus."
                )
        if inline and found and self.plan.adds_to_inline:
            inline = in_quadrature([inline, found[0][1]])
        elif inline and found and not agree(inline, found[0][1]):
            raise CellError(
                f"the value's cell has another uncertainty. To add the two use --uncertainty "
                f"{found[0][0][0].plus.key}; to take only the cell's use --uncertainty {self.plan.value.key}."
            )
        if not inline and not found:
            raise self._missing(cells)
        plus, minus = inline or found[0][1]
        if not (plus and minus):
            which = "uncertainty" if plus == minus else "downward error" if plus else "upward error"
            raise IncompleteError(f"the {which} is 0.")
        return logarithm(value) if self.options.log else value, in_range(plus), in_range(minus), unit

    def _missing(self, cells: list[str]) -> CellError:
        if self.plan.budgets:
            self.column = self.plan.budgets[0][0].plus
            return IncompleteError("the uncertainty is missing.")
        text = cells[self.plan.value.index]
        hint = "Add one, as in 1.23 ± 0.04"
        if " " in text:
            hint = "If 1.05 9 means 1.05(9), use --uncertainty-as last-digits"
        kind = IncompleteError if Kind.RESULT in map(kind_of, self.plan.value.sample) else CellError
        return kind(f"{quote(text)} has no uncertainty. {hint}; or name a column with --uncertainty.")

    def _value_cell(self, cells: list[str]) -> Cell:
        from sceptical_cli.reading.cells.notation import parse_cell

        self.column = self.plan.value
        text = cells[self.column.index]
        if text in MISSING or self._is_only_words(cells):
            raise IncompleteError(f"the value is missing{f' ({quote(text)})' if text else ''}.")
        if "±" in text and text.partition("±")[2].strip() in MISSING:
            raise IncompleteError(f"the uncertainty is missing ({quote(text)}).")
        if self.options.uncertainty_as == "last-digits" and not self.plan.budgets and " " in text:
            text = re.sub(r"^(\S+)(?: ([^\W\d]\S*))? +([0-9]{1,3}|\+[0-9]+-[0-9]+)$", r"\1(\3) \2", text)
        try:
            cell = parse_cell(text, self.marks, concise=self._concise or self.options.uncertainty_as == "last-digits")
        except CellError as error:
            _refuse_words(text)
            raise NoReadingError(str(error)) if kind_of(text) is Kind.TEXT else error from None
        if self.options.log and cell.value <= 0:
            raise CellError(f"{quote(text)} is not positive, so it has no logarithm. Leave out --log; or, {_LEAVE_OUT}")
        return cell

    def _is_only_words(self, cells: list[str]) -> bool:
        """Such as "pending" for the value. With words for the uncertainty too, the row may hold titles."""
        value = self.plan.value
        if not value.numeric or any(map(str.isdigit, cells[value.index])):
            return False
        return not any(kind_of(cells[i]) in (Kind.TEXT, Kind.GARBLED) for i in self.plan.used - {value.index})

    def _unit(self, cells: list[str], unit: str | None) -> str | None:
        for other in (self._value_unit, *(cells[column.index] for column in self.plan.units), self._error_unit):
            if other and other not in BLANKS:
                if unit and not same_unit(unit, other):
                    raise CellError(f"the row has two units, {unit} and {other}. Convert the table to one unit.")
                unit = unit or other
        return unit

    def _inline(self, cell: Cell, unit: str | None, cells: list[str]) -> Sides:
        term = self.plan.inline
        form = "absolute" if term.form == "last-digits" else term.form
        if cell.error_unit and self.options.uncertainty_as is None and cell.error_unit != (unit or self.options.unit):
            if not unit:
                raise CellError(
                    f"in {quote(cells[term.plus.index])}, {cell.error_unit} may be the unit or mark a relative error. "
                    f"Use --uncertainty-as absolute or --uncertainty-as {FORM_OF_UNIT[cell.error_unit]}."
                )
            form = FORM_OF_UNIT[cell.error_unit]
        elif cell.error_unit and form in POWER_OF_FORM:
            form = FORM_OF_UNIT[cell.error_unit]
        self.forms.setdefault(term.plus.index, set()).add(form)
        plus, minus = (absolute(size, form, cell.value) for size in in_quadrature(list(cell.errors)))
        return self._standard((plus, minus), term, cells, cell.value)

    def _budget(self, budget: Budget, cells: list[str], value: Decimal, unit: str | None, line: int) -> Sides | None:
        shifts = filter(None, (self._term(term, cells, value, unit) for term in budget))
        parts = [(plus.copy_abs(), minus.copy_abs()) for plus, minus in shifts]
        if 0 < len(parts) < len(budget):
            self.blank_components.append(line)
        return in_quadrature(parts) if parts else None

    def _term(self, term: Term, cells: list[str], value: Decimal, unit: str | None) -> Sides | None:
        blank = [column for column in term.columns if cells[column.index] in BLANKS]
        if len(blank) == len(term.columns):
            return None
        if blank:
            self.column = blank[0]
            raise IncompleteError("this side of the error is missing.")
        plus, minus = self._size(term.plus, term.form, cells, value, unit)
        if term.minus is term.plus:
            if plus < 0 and not self.plan.signed:
                raise CellError(f"the uncertainty is {cells[term.plus.index]}. It must be positive; {_LEAVE_OUT}")
            if self.plan.signed and re.match(r"\$?(?:∓|\\mp)", cells[term.plus.index]):
                plus, minus = plus.copy_negate(), minus.copy_negate()
            return self._standard((plus, minus), term, cells, value)
        minus = self._size(term.minus, term.form, cells, value, unit)[1]
        are_shifts = self._hepdata or term.minus in self._signed_columns
        if term.form == "ends":
            plus, minus = ROUNDED.subtract(plus, value), ROUNDED.subtract(value, minus)
            if plus < 0 or minus < 0:
                raise CellError("the value is not inside its interval. Give --interval the lower end first.")
        elif plus < 0 <= minus or (are_shifts and not plus and minus > 0):  # a nuisance parameter lowers the result
            return self._standard((minus.copy_negate(), plus.copy_abs().copy_negate()), term, cells, value)
        elif plus < 0 or (are_shifts and minus > 0):
            raise CellError("both errors point the same way. Give one upward and one downward error.")
        return self._standard((plus.copy_abs(), minus.copy_abs()), term, cells, value)

    def _size(self, column: Column, form: str, cells: list[str], value: Decimal, unit: str | None) -> Sides:
        self.column = column
        text = cells[column.index]
        if (text in MISSING or not any(map(str.isdigit, text))) and not self.plan.signed:
            raise IncompleteError(f"the uncertainty is missing ({quote(text)}).")
        may_be_comment = text.endswith(" %") and self.table.delimiter == " " and any(cells[column.index + 1 :])
        if may_be_comment and self.options.by_place and self._is_open(column):
            raise CellError("the % may start a comment. Use --uncertainty-as absolute or --uncertainty-as percent.")
        if self.marks == POINT and PLAIN.fullmatch(text):
            plus = minus = Decimal(text)
        else:
            from sceptical_cli.reading.cells.notation import parse_error

            try:
                cell = parse_error(text, self.marks)
            except CellError as error:
                if self.plan.signed and "row out" in str(error):  # one small source is no reason to lose a result
                    raise CellError(f"{quote(text)} is not a number. Write its size, or 0 if negligible.") from None
                _refuse_words(text)
                raise
            plus, minus = in_quadrature(list(cell.errors)) if cell.errors else (cell.value, cell.value)
            if cell.unit in FORM_OF_UNIT and (form in POWER_OF_FORM or cell.unit != (unit or self.options.unit)):
                if self.options.uncertainty_as != "absolute":
                    form = FORM_OF_UNIT[cell.unit]
            elif cell.unit and not (unit and same_unit(cell.unit, unit) and form in ("absolute", "ends")):
                raise CellError(f"the unit of {quote(text)} is not that of the value. Give both in one unit.")
        if form in POWER_OF_FORM and unit in FORM_OF_UNIT and form == FORM_OF_UNIT[unit] and self._is_open(column):
            raise CellError(
                f"{unit} is also the unit of the value. Use --uncertainty-as absolute or --uncertainty-as {form}."
            )
        if plus or minus:
            self.forms.setdefault(column.index, set()).add(form)
        size = absolute(plus, form, value)
        return size, size if minus is plus else absolute(minus, form, value)

    def _is_open(self, column: Column) -> bool:
        return self.options.uncertainty_as is None and not column.title.has(v.RELATIVE)

    def _standard(self, sides: Sides, term: Term, cells: list[str], value: Decimal) -> Sides:
        if self.options.log:
            sides = of_logarithm(sides, term.form, value)
        factor = term.factor
        if factor is None or not any(sides):
            return sides
        if isinstance(factor, Column):
            self.column, text = factor, cells[factor.index]
            factor = Decimal(plain) if PLAIN.fullmatch(plain := text.replace(",", ".").lstrip("k= ")) else _ZERO
            if not 0.5 <= factor <= 13:  # Student's t for 95% and one degree of freedom is 12.7
                raise CellError(f"{quote(text)} is not a coverage factor. Correct it, or give --coverage-factor.")
        return ROUNDED.divide(sides[0], factor), ROUNDED.divide(sides[1], factor)
