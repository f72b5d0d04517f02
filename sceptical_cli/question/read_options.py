"""What the user can say about a file that does not speak for itself."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Any

from sceptical_cli.errors import UserError

UNCERTAINTY_FORMS = ("absolute", "variance", "fraction", "percent", "permille", "ppm", "ppb", "last-digits", "log")
ALL = "all"  # in place of a source's name
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}

Sources = str | int | Iterable[str | int] | Mapping[str, Decimal | float | str | None] | None
Conditions = str | Iterable[str] | Mapping[str | int, Any] | None  # a mapping gives each column's value, or values


@dataclass(frozen=True, init=False)
class ReadOptions:
    """The reading options of the command line, under the same names. A column is its name, or its number from 1."""

    value: str | None
    uncertainty: tuple[str, ...]
    label: str | None
    exclude: tuple[str, ...]
    coverage_factor: Decimal | None
    unit: str | None
    decimal: str | None
    sheet: str | None
    plus: tuple[str, ...]
    minus: tuple[str, ...]
    interval: tuple[str, ...]
    uncertainty_as: str | None
    include: str | None
    delimiter: str | None
    encoding: str | None
    budget: bool
    shared: tuple[str, ...]  # each SOURCE or SOURCE=RHO
    relative: tuple[str, ...]  # each a source, or ALL
    fixed: tuple[str, ...]
    symmetrise: bool
    doubt: tuple[str, ...]  # as in Settings; here it only names sources
    part: tuple[str, ...]  # each NAME=SOURCE,SOURCE; here it only names sources
    log: bool | None  # None where neither --log nor --no-log is given
    lines: str | None  # FIRST-LAST, or FIRST- to the end
    skip_incomplete: bool
    where: tuple[str, ...]  # each COL=VALUE or COL!=VALUE

    def __init__(
        self,
        *,
        value: str | int | None = None,
        uncertainty: str | int | Iterable[str | int] | None = (),
        label: str | int | None = None,
        exclude: str | int | Iterable[str | int] | None = (),
        coverage_factor: Decimal | float | str | None = None,
        unit: str | None = None,
        decimal: str | None = None,
        sheet: str | int | None = None,
        plus: str | int | Iterable[str | int] | None = (),
        minus: str | int | Iterable[str | int] | None = (),
        interval: Iterable[str | int] | None = (),
        uncertainty_as: str | None = None,
        include: str | int | None = None,
        delimiter: str | None = None,
        encoding: str | None = None,
        budget: bool = False,
        shared: Sources = (),
        relative: str | int | Iterable[str | int] | None = (),
        fixed: str | int | Iterable[str | int] | None = (),
        symmetrise: bool = False,
        doubt: Sources = (),
        part: str | Iterable[str] | Mapping[str, str | Iterable[str]] | None = (),
        log: bool | None = None,
        lines: str | Sequence[int] | None = None,
        skip_incomplete: bool = False,
        where: Conditions = (),
    ) -> None:
        names = {"value": value, "label": label, "unit": unit, "sheet": sheet, "include": include, "encoding": encoding}
        lists = {"uncertainty": uncertainty, "exclude": exclude, "plus": plus, "minus": minus, "interval": interval}
        self.__dict__.update(
            {field: None if name is None else str(name) for field, name in names.items()},
            **{field: _texts(given) for field, given in lists.items()},
            coverage_factor=None if coverage_factor is None else _coverage_factor(coverage_factor),
            decimal=decimal,
            budget=budget,
            shared=_source_texts(shared),
            relative=_texts(relative),
            fixed=_texts(fixed),
            part=_part_texts(part),
            doubt=_source_texts(doubt),
            symmetrise=symmetrise,
            log=log,
            lines=None if lines is None else "-".join(_texts(lines)).replace(" ", ""),
            skip_incomplete=skip_incomplete,
            where=_condition_texts(where),
            uncertainty_as=uncertainty_as,
            delimiter=None if delimiter is None else _DELIMITER_NAMES.get(delimiter, delimiter),
        )
        self._check()

    @property
    def sources(self) -> tuple[str, ...]:
        """The options that name a source, and so ask for the uncertainty to be kept in its parts."""
        in_parts = tuple(name for text in self.part for name in text.partition("=")[2].split(","))
        return self.shared + self.doubt + in_parts + tuple(name for name in self.relative + self.fixed if name != ALL)

    @property
    def error_columns(self) -> tuple[str, ...]:
        return self.uncertainty + self.plus + self.minus + self.interval

    @property
    def line_range(self) -> range:
        first, _, last = (self.lines or "0-").partition("-")
        return range(int(first), int(last or 10**9) + 1)

    @property
    def by_place(self) -> bool:
        """Whether the lines and the columns are all given by number, so that nothing else in the file counts."""
        return bool(self.lines) and all(name.isdecimal() for name in (self.value or "", *self.error_columns))

    def conditions(self, titles: Collection[str]) -> list[tuple[str, bool, str]]:
        """Of each --where: the column, whether its value is wanted, and that value. A title may hold a = too.

        >>> ReadOptions(where=["gas!=CO", "U (k=2)=a=b"]).conditions(["U (k=2)"])
        [('gas', False, 'CO'), ('U (k=2)', True, 'a=b')]
        """
        found = []
        for text in self.where:
            signs = list(re.finditer("!?==?", text))
            sign = next((sign for sign in signs if text[: sign.start()].strip() in titles), signs[0])
            found.append((text[: sign.start()].strip(), sign[0][0] != "!", text[sign.end() :].strip()))
        return found

    def given(self) -> dict[str, Any]:
        """Those that are not at their defaults."""
        own = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in own.items() if value != getattr(DEFAULTS, name)}

    def _check(self) -> None:
        for text in self.where:
            if not re.match(r"\s*[^!=\s].*=", text, re.DOTALL):
                raise UserError(f'--where is "{text}". Give a column and a value: COL=VALUE, or COL!=VALUE.')
        for name in ("budget", "symmetrise", "skip_incomplete", "log"):
            if not isinstance(switch := getattr(self, name), bool | None if name == "log" else bool):
                raise UserError(f"{name} is {switch!r}. It must be True or False.")
        if self.lines is not None and not (re.fullmatch("[1-9][0-9]{0,8}-[0-9]{0,9}", self.lines) and self.line_range):
            raise UserError(f'--lines is "{self.lines}". Give the first and the last, from 1: 3-12, or 3- to the end.')
        if self.uncertainty_as == "log" and not self.log:
            raise UserError("--uncertainty-as log needs --log. If the values are logarithms already, give neither.")
        if self.decimal not in (None, ".", ","):
            raise UserError(f'--decimal is "{self.decimal}". It must be . or ,')
        if self.uncertainty_as not in (None, *UNCERTAINTY_FORMS):
            raise UserError(f'--uncertainty-as is "{self.uncertainty_as}". Use one of {", ".join(UNCERTAINTY_FORMS)}.')
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise UserError(f'--delimiter is "{self.delimiter}". Give one character, or "tab" or "space".')
        if len(self.plus) != len(self.minus):
            raise UserError("--plus and --minus go in pairs. Give each as often as the other.")
        if len(self.interval) not in (0, 2):
            raise UserError("--interval takes two columns: the lower end and the upper end.")


def _texts(given: object) -> tuple[str, ...]:
    if given is None:
        return ()
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(map(str, given))
    return (str(given),)


def _condition_texts(given: Conditions) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        return tuple(f"{column}={value}" for column, values in given.items() for value in _texts(values))
    return _texts(given)


def as_words(options: Mapping[str, Any]) -> list[str]:
    """Keywords as the command line has them.

    >>> as_words({"uncertainty": ("a", "b"), "log": False, "delimiter": "\\t", "interval": (3, 4)})
    ['--uncertainty', 'a', '--uncertainty', 'b', '--no-log', '--delimiter', 'tab', '--interval', '3', '4']
    """
    words = []
    for name, value in options.items():
        option = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{option}" if value else f"--no-{option}")
        elif name == "interval":
            words += [f"--{option}", *_texts(value)]
        else:
            words += [word for text in _texts(value) for word in (f"--{option}", "tab" if text == "\t" else text)]
    return words


def _source_texts(given: Sources) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        return tuple(str(source) if x is None else f"{source}={x}" for source, x in given.items())
    return _texts(given)


def _part_texts(given: object) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        return tuple(f"{name}={','.join(_texts(sources))}" for name, sources in given.items())
    return _texts(given)


def _coverage_factor(given: object) -> Decimal:
    try:
        factor = Decimal(str(given))
    except ArithmeticError:
        raise UserError(f'--coverage-factor is "{given}". It must be a number, such as 2.') from None
    if factor <= 0:
        raise UserError(f"--coverage-factor is {given}. It must be positive: 2 for uncertainties quoted at 2σ.")
    return factor


DEFAULTS = ReadOptions()
