"""Turn one row of cells into a value, its standard uncertainties and its unit."""

from __future__ import annotations

import re
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING

from sceptical_cli.errors import UserError
from sceptical_cli.reading.apply import arithmetic
from sceptical_cli.reading.apply.arithmetic import ROUNDED, Sides, absolute, agree, in_quadrature
from sceptical_cli.reading.apply.ragged import Ragged
from sceptical_cli.reading.cells.appearance import BLANKS, MISSING, Kind, kind_of, number_before_words
from sceptical_cli.reading.cells.numbers import PLAIN, POINT, CellError, IncompleteError, find_marks, in_range
from sceptical_cli.reading.cells.units import same_unit
from sceptical_cli.reading.limits import MAX_EXPONENT
from sceptical_cli.reading.objections import NoReading, Refusal, forms, naming
from sceptical_cli.reading.plan import FORM_OF_UNIT, POWER_OF_FORM, Error, Plan
from sceptical_cli.reading.table import Row, Table, quote

if TYPE_CHECKING:
    from sceptical_cli.reading.cells.notation import Cell

LEAVE_OUT = "leave the row out, start it with #."
_ZERO = Decimal(0)
# The cells know nothing of remedies, but their messages name options.
_REMEDIES = {
    "--decimal": [{"decimal": "."}, {"decimal": ","}],
    "use --uncertainty-as last-digits": forms("last-digits"),
}


def _refuse_words(text: str) -> None:
    if start := number_before_words(text):
        raise CellError(f"{quote(text)} is not a number: words follow {start}. Remove them; to {LEAVE_OUT}") from None


def _lacks_number(text: str) -> bool:
    """As n/a and ? do, and any other text without a digit."""
    return text in MISSING or not any(map(str.isdigit, text))


class RowReader:
    """Reads the rows of one table. `column` is the column in hand, for the place in an error."""

    def __init__(self, table: Table, plan: Plan) -> None:
        self.table, self.plan, self.options = table, plan, plan.options
        errors, used = plan.errors, plan.used
        cells = (row.cell(i) for row in table.live_rows() for i in used)
        self.marks = find_marks(cells, table.delimiter, self.options.decimal)
        self.column: int | None = None
        self.blank_components: list[int] = []
        self.forms: dict[int, set[str]] = {}  # in which each column's errors, other than 0, were stated
        self.ragged = Ragged(table, plan)
        # A component with such a cell counts as 0. But outside a budget, --skip-incomplete takes n/a as it takes ?.
        is_strict = self.options.skip_incomplete and not plan.signed and len(plan.wholes) == 1
        self._nothing = {cell for cell in BLANKS if not (is_strict and cell[:1] in ("n", "N"))}
        is_plain = len(errors) == 1 and (errors[0].form, errors[0].factor, errors[0].factors) == (
            "absolute",
            None,
            None,
        )
        has_more = self.marks.doubtful or plan.limits or len(plan.units) > 1 or self.options.log
        self._simple = errors[0] if is_plain and not has_more else None

    def read(self, row: Row) -> tuple[Decimal, Decimal, Decimal, str | None]:
        """The value, the upward and the downward error, and the unit."""
        try:
            self.column = None
            cells = self.ragged.fitted(row)
            return self._read_plain(cells) or self._read_fully(cells, row.line)
        except UserError as error:
            message = f"{self.table.place(row, self.column)}: {error}"
            if isinstance(error, Refusal):
                raise type(error)(message, *error.remedies) from None
            remedies = [remedy for words, some in _REMEDIES.items() if words in str(error) for remedy in some]
            raise Refusal(message, *remedies) if remedies else type(error)(message) from None

    def components(self, row: Row) -> tuple[list[Sides], list[Sides | None]]:
        """Of a row that `read` accepts: each error in the value's cell, and each part of the first whole.

        Both sides of a part have the sign of its shift. An empty one is None.
        """
        cells = self.ragged.fitted(row)
        cell = self.value_cell(cells)
        unit = self._unit(cells, cell.unit)
        inline = [self._inline(cell._replace(errors=(error,)), unit, cells) for error in cell.errors]
        parts = self.plan.wholes[0] if self.plan.wholes else ()
        return inline, [self._part(error, cells, cell.value, unit) for error in parts]

    def is_relative(self, error: Error) -> bool:
        """Whether all that was read from its column so far was stated as a share of the value."""
        is_share = self.forms.get(error.plus, {error.form}) <= POWER_OF_FORM.keys()
        return (is_share or error.plus in self.table.relative) and not self.options.log

    def _read_plain(self, cells: list[str]) -> tuple[Decimal, Decimal, Decimal, str | None] | None:
        """A short cut for the usual row, which gives what `_read_fully` would."""
        if (error := self._simple) is None:
            return None
        plan = self.plan
        value, up, down = cells[plan.value], cells[error.plus], cells[error.minus]
        if self.marks.decimal == ",":
            if "." in value + up + down:
                return None
            value, up, down = value.replace(",", "."), up.replace(",", "."), down.replace(",", ".")
        if not (PLAIN.fullmatch(value) and PLAIN.fullmatch(up) and (down is up or PLAIN.fullmatch(down))):
            return None
        number, plus = Decimal(value), Decimal(up)
        minus = plus if down is up else Decimal(down)
        exponent = max(abs(number.adjusted()), abs(plus.adjusted()), abs(minus.adjusted()))
        if plus <= _ZERO or minus <= _ZERO or exponent > MAX_EXPONENT or (plan.error_unit and plan.units):
            return None
        return number, plus, minus, self._unit(cells, None) if plan.units else plan.unit or plan.error_unit

    def _read_fully(self, cells: list[str], line: int) -> tuple[Decimal, Decimal, Decimal, str | None]:
        for column, marks in self.plan.limits.items():
            if cells[column] in marks:
                self.column = column
                raise CellError(
                    f"{quote(cells[column])} says that the value is a limit, not a measurement; to {LEAVE_OUT}"
                )
        cell = self.value_cell(cells)
        value, unit = in_range(cell.value), self._unit(cells, cell.unit)
        inline = self._inline(cell, unit, cells) if cell.errors else None
        totals = ((whole, self._whole(whole, cells, value, unit, line)) for whole in self.plan.wholes)
        found = [(whole, sides) for whole, sides in totals if sides]
        if not all(agree(found[0][1], sides) for _, sides in found[1:]):
            raise self._disagreement([whole for whole, _ in found])
        if inline and found and self.plan.adds_to_inline:
            inline = in_quadrature([inline, found[0][1]])
        elif inline and found and not agree(inline, found[0][1]):
            choices = [[error[:2] for error in found[0][0]], [self.plan.inline[:2]]]
            raise Refusal(
                "the value's cell has another uncertainty. To add the two, name this column with --uncertainty; to "
                "take only the cell's, name the value's column with it.",
                *(
                    naming(self.table, errors) for errors in choices if not self.options.uncertainty_as
                ),  # or it is wrong
            )
        if not inline and not found:
            raise self._missing(cells)
        plus, minus = inline or found[0][1]
        if not (plus and minus):
            which = "uncertainty" if plus == minus else "downward error" if plus else "upward error"
            raise IncompleteError(f"the {which} is 0.")
        return arithmetic.logarithm(value) if self.options.log else value, in_range(plus), in_range(minus), unit

    def _disagreement(self, wholes: list[tuple[Error, ...]]) -> Refusal:
        self.column = None
        names = (" ⊕ ".join(self.table.column_name(i) for error in whole for i in error.columns) for whole in wholes)
        return Refusal(
            f"{' and '.join(names)} give different uncertainties. Choose one with --uncertainty, or repeat it to add "
            "several in quadrature; for the two sides of one error give --plus and --minus.",
            *(naming(self.table, [error[:2] for error in whole]) for whole in wholes),
        )

    def _missing(self, cells: list[str]) -> UserError:
        if self.plan.wholes:
            self.column = self.plan.wholes[0][0].plus
            return IncompleteError("the uncertainty is missing.")
        text = cells[self.plan.value]
        hint = (
            "If 1.05 9 means 1.05(9), use --uncertainty-as last-digits" if " " in text else "Add one, as in 1.2 ± 0.1"
        )
        kind = IncompleteError if Kind.RESULT in self._value_kinds else CellError
        return kind(f"{quote(text)} has no uncertainty. {hint}; or name a column with --uncertainty.")

    @cached_property
    def _value_kinds(self) -> set[Kind]:
        return set(map(kind_of, self.table.sample(self.plan.value)))

    def value_cell(self, cells: list[str]) -> Cell:
        from sceptical_cli.reading.cells.notation import parse_cell

        self.column, in_digits = self.plan.value, self.options.uncertainty_as == "last-digits"
        text = cells[self.column]
        if text in MISSING or self._is_only_words(cells):
            raise IncompleteError(f"the value is missing{f' ({quote(text)})' if text else ''}.")
        if (error := re.search(r"(?:±|\+/?-) ?(.*)|[0-9]\((.+)\)$", text)) and (
            error[2] in MISSING or _lacks_number(error[1] or "0")
        ):
            raise IncompleteError(f"the uncertainty is missing ({quote(text)}).")
        if in_digits and not self.plan.wholes and " " in text:
            text = re.sub(r"^(\S+)(?: ([^\W\d]\S*))? +([0-9]{1,3}|\+[0-9]+-[0-9]+)$", r"\1(\3) \2", text)
        try:
            cell = parse_cell(text, self.marks, concise=self.plan.concise or in_digits)
        except CellError as fault:
            _refuse_words(text)
            raise NoReading(str(fault)) if kind_of(text) is Kind.TEXT else fault from None
        if self.options.log and cell.value <= 0:
            raise CellError(
                f"{quote(text)} is not positive, so it has no logarithm. Leave out --log; or, to {LEAVE_OUT}"
            )
        return cell

    def _is_only_words(self, cells: list[str]) -> bool:
        """Such as "pending" for the value. With other words for the uncertainty, the row may hold titles."""
        text = cells[self.plan.value]
        if not _lacks_number(text) or max(self._value_kinds) < Kind.GARBLED:
            return False
        others = {cells[i] for i in self.plan.used} - MISSING - {text}
        return not any(kind_of(cell) in (Kind.TEXT, Kind.GARBLED) for cell in others)

    def _unit(self, cells: list[str], unit: str | None) -> str | None:
        for other in (self.plan.unit, *(cells[i] for i in self.plan.units), self.plan.error_unit):
            if other and other not in BLANKS:
                if unit and not same_unit(unit, other):
                    raise CellError(f"the row has two units, {unit} and {other}. Convert the table to one unit.")
                unit = unit or other
        return unit

    def _inline(self, cell: Cell, unit: str | None, cells: list[str]) -> Sides:
        error = self.plan.inline
        form = "absolute" if error.form == "last-digits" else error.form
        if cell.error_unit and self.options.uncertainty_as is None and cell.error_unit != (unit or self.options.unit):
            form = FORM_OF_UNIT[cell.error_unit]
            if not unit:
                raise Refusal(
                    f"in {quote(cells[error.plus])}, {cell.error_unit} may be the unit or mark a relative error. "
                    f"Use --uncertainty-as absolute or --uncertainty-as {form}.",
                    *forms("absolute", form),
                )
        elif cell.error_unit and form in POWER_OF_FORM:
            form = FORM_OF_UNIT[cell.error_unit]
        self.forms.setdefault(error.plus, set()).add(form)
        plus, minus = (absolute(size, form, cell.value) for size in in_quadrature(list(cell.errors)))
        return self._standard((plus, minus), error, cells, cell.value)

    def _whole(
        self, whole: tuple[Error, ...], cells: list[str], value: Decimal, unit: str | None, line: int
    ) -> Sides | None:
        shifts = filter(None, (self._part(error, cells, value, unit) for error in whole))
        parts = [(plus.copy_abs(), minus.copy_abs()) for plus, minus in shifts]
        if 0 < len(parts) < len(whole):
            self.blank_components.append(line)
        return in_quadrature(parts) if parts else None

    def _part(self, error: Error, cells: list[str], value: Decimal, unit: str | None) -> Sides | None:
        blank = [i for i in error.columns if cells[i] in self._nothing]
        if len(blank) == len(error.columns):
            return None
        if blank:
            self.column = blank[0]
            raise IncompleteError("this side of the error is missing.")
        plus, minus = self._size(error.plus, error, cells, value, unit)
        if error.minus == error.plus:
            if plus < 0 and not self.plan.signed:  # -1 and -999 often stand for "none"
                raise IncompleteError(f"the uncertainty is {cells[error.plus]}. It must be positive.")
            if self.plan.signed and re.match(r"\$?(?:∓|\\mp)", cells[error.plus]):
                plus, minus = plus.copy_negate(), minus.copy_negate()
            return self._standard((plus, minus), error, cells, value)
        minus = self._size(error.minus, error, cells, value, unit)[1]
        if error.form == "ends":
            plus, minus = ROUNDED.subtract(plus, value), ROUNDED.subtract(value, minus)
            if plus < 0 or minus < 0:
                raise CellError("the value is not inside its interval. Give --interval the lower end first.")
        elif plus < 0 <= minus or (error.are_shifts and not plus and minus > 0):  # the source lowers the result
            return self._standard((minus.copy_negate(), plus.copy_abs().copy_negate()), error, cells, value)
        elif plus < 0 or (error.are_shifts and minus > 0):
            raise CellError("both errors point the same way. Give one upward and one downward error.")
        return self._standard((plus.copy_abs(), minus.copy_abs()), error, cells, value)

    def _size(self, column: int, error: Error, cells: list[str], value: Decimal, unit: str | None) -> Sides:
        self.column, text, form = column, cells[column], error.form
        if _lacks_number(text) and (not self.plan.signed or text in MISSING):
            raise IncompleteError(f"the uncertainty is missing ({quote(text)}).")
        if self.marks == POINT and PLAIN.fullmatch(text):
            plus = minus = Decimal(text)
        else:
            cell = self._error_cell(text)
            plus, minus = in_quadrature(list(cell.errors)) if cell.errors else (cell.value, cell.value)
            if cell.unit in FORM_OF_UNIT and (form in POWER_OF_FORM or cell.unit != (unit or self.options.unit)):
                form = form if self.options.uncertainty_as == "absolute" else FORM_OF_UNIT[cell.unit]
            elif cell.unit and not (unit and same_unit(cell.unit, unit) and form in ("absolute", "ends")):
                raise CellError(f"the unit of {quote(text)} is not that of the value. Give both in one unit.")
        if form in POWER_OF_FORM and not error.surely_relative:
            may_be_comment = text.endswith(" %") and self.table.delimiter == " " and any(cells[column + 1 :])
            if form == FORM_OF_UNIT.get(unit or "") or (may_be_comment and self.options.by_place):
                doubt = f"{unit} is also the unit of the value" if unit in FORM_OF_UNIT else "the % may start a comment"
                raise Refusal(
                    f"{doubt}. Use --uncertainty-as absolute or --uncertainty-as {form}.", *forms("absolute", form)
                )
        if plus or minus:
            self.forms.setdefault(column, set()).add(form)
        size = absolute(plus, form, value)
        return size, size if minus is plus else absolute(minus, form, value)

    def _error_cell(self, text: str) -> Cell:
        from sceptical_cli.reading.cells.notation import parse_error

        try:
            return parse_error(text, self.marks)
        except CellError as fault:
            if self.plan.signed and "row out" in str(fault):  # one small source is no reason to lose a result
                raise CellError(f"{quote(text)} is not a number. Write its size, or 0 if negligible.") from None
            _refuse_words(text)
            raise

    def _standard(self, sides: Sides, error: Error, cells: list[str], value: Decimal) -> Sides:
        if self.options.log:
            sides = arithmetic.of_logarithm(sides, error.form, value)
        factor = error.factor
        if error.factors is not None and any(sides):
            self.column, text = error.factors, cells[error.factors]
            factor = Decimal(plain) if PLAIN.fullmatch(plain := text.replace(",", ".").lstrip("k= ")) else _ZERO
            if not 0.5 <= factor <= 13:  # Student's t for 95% and one degree of freedom is 12.7
                kind = IncompleteError if text in MISSING else CellError
                raise kind(f"{quote(text)} is not a coverage factor. Correct it, or give --coverage-factor.")
        if factor is None or not any(sides):
            return sides
        return ROUNDED.divide(sides[0], factor), ROUNDED.divide(sides[1], factor)
