"""Read as asked, and add to each refusal and warning the commands that settle it. Each of those has been tried."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from sceptical_cli.errors import UserError
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.read_options import DEFAULTS, as_words
from sceptical_cli.reading import dead_ends
from sceptical_cli.reading.apply.arithmetic import ROUNDED
from sceptical_cli.reading.assembly import Groups, Request, read_grid
from sceptical_cli.reading.objections import Caution, NoReading, Refusal, Remedy
from sceptical_cli.reading.plan import Grouping
from sceptical_cli.reading.table import count, shorten

_MOST_OFFERED = 6
_MOST_STEPS = 4  # a remedy may meet another refusal, which has remedies of its own
_MOST_TRIALS = 60
_MOST_ROWS_TRIED = 200_000  # in all trials together, once there have been three


def read_as_asked(request: Request, path: str | None) -> Groups:
    """`path` is None for a Python object."""
    try:
        grid = request.open(request.options)
    except Refusal as error:  # such as for the choice of a sheet
        trials = _Trials(request, path, _MOST_OFFERED * _MOST_STEPS)
        raise UserError(f"{error}{trials.offers(trials.follow(request, error.remedies, 2))}") from None
    trials = _Trials(request, path, max(3, min(_MOST_TRIALS, _MOST_ROWS_TRIED // max(len(grid.rows), 1))))
    try:
        groups = read_grid(grid, request)
    except UserError as error:
        if path and (message := dead_ends.other_problem(request, grid, error)):
            raise UserError(message) from None
        way_out = dead_ends.way_out(request) if path and isinstance(error, NoReading) else ""
        offers = trials.offers(trials.after(request, error, 1))
        raise UserError(f"{error}{way_out}" + (f"\n{offers}" if offers and way_out else offers)) from None
    return [
        (name, trials.with_offers(data) if isinstance(data, Measurements) else UserError(str(data)))
        for name, data in groups
    ]


class _Trials:
    def __init__(self, request: Request, path: str | None, most: int) -> None:
        self.request, self.path, self.left = request, path, most
        self.worded: dict[str, str] = {}  # the groups of --by share some warnings

    def with_offers(self, data: Measurements) -> Measurements:
        """Of two warnings with the same remedies, the second says nothing new."""
        warnings, proposed = [], []
        for text in data.source.warnings:
            remedies = text.remedies if isinstance(text, Caution) else ()
            if text not in self.worded:
                self.worded[text] = f"{text}{self.offers(self.follow(self.request, remedies, 1))}"
            if not remedies or remedies not in proposed:
                warnings.append(self.worded[text])
            proposed.append(remedies)
        return replace(data, source=replace(data.source, warnings=tuple(warnings))) if warnings else data

    def after(self, request: Request, error: UserError, step: int) -> list[tuple[Request, Groups]]:
        """The readings that the error's remedies lead to; if there are none, those that take the numbers by place."""
        found = self.follow(request, error.remedies if isinstance(error, Refusal) else (), step)
        if not found and isinstance(error, NoReading) and self.path and step == 1:
            return self.follow(request, dead_ends.by_place(request), step)
        return found

    def follow(self, request: Request, remedies: Sequence[Remedy], step: int) -> list[tuple[Request, Groups]]:
        found: list[tuple[Request, Groups]] = []
        for remedy in remedies if step <= _MOST_STEPS else ():
            if self.left <= 0 or len(found) >= _MOST_OFFERED or (changed := _changed(request, remedy)) is None:
                continue
            self.left -= 1
            try:
                found.append((changed, _without_fault(read_grid(changed.open(changed.options), changed))))
            except UserError as error:
                found += self.after(changed, error, step + 1)
        return found

    def offers(self, readings: list[tuple[Request, Groups]]) -> str:
        """Each command on a line of its own, and under it what it reads."""
        commands = {self._command(request): _first_row(groups) for request, groups in readings}
        commands = {command: shown for command, shown in commands.items() if command.isprintable()}
        return "".join(f"\n{command}\n    {shown}" for command, shown in list(commands.items())[:_MOST_OFFERED])

    def _command(self, request: Request) -> str:
        option, names = request.grouping
        given = request.options.given() | ({option[2:]: names} if names else {})
        if self.path is None:
            return "With " + ", ".join(
                f"{name}={str(value) if isinstance(value, Decimal) else value!r}" for name, value in given.items()
            )
        matrix = request.pairs or request.matrix
        given |= {"covariance" if request.covariance else "correlation": getattr(matrix, "name", None)}
        path = f"./{self.path}" if self.path.startswith("-") and self.path != "-" else self.path
        return shlex.join(["sceptical", "joint" if option == "--quantity" else "combine", path, *as_words(given)])


def _changed(request: Request, remedy: Remedy) -> Request | None:
    """What the user has stated stays. None if the remedy then changes nothing, or cannot be added."""
    options, grouping, changes = request.options, request.grouping, Remedy()
    for name, new in remedy.items():
        if name == "by":
            if (grouping.names and grouping.option != "--by") or request.pairs or request.matrix is not None:
                return None
            grouping = Grouping.of("--by", [*grouping.names, *new])
        elif isinstance(new, list) and name != "interval":
            changes[name] = tuple(dict.fromkeys([*getattr(options, name), *new]))
        elif getattr(options, name) == getattr(DEFAULTS, name):
            changes[name] = new
    try:
        changed = request._replace(options=replace(options, **changes), grouping=grouping)
    except UserError:
        return None
    return None if (changed.options, grouping) == (options, request.grouping) else changed


def _without_fault(groups: Groups) -> Groups:
    for _, data in groups:
        if isinstance(data, UserError):
            raise data
        for text in data.source.warnings:
            if isinstance(text, Caution) and text.grave:
                raise Refusal(text, *text.remedies)
    return groups


def _first_row(groups: Groups) -> str:
    results = [data for _, data in groups if isinstance(data, Measurements)]
    data, n = results[0], sum(len(data.included) for data in results)
    row = data.included[0]
    plus, minus = (f"{float(side):.3g}" for side in (row.plus, row.minus))
    value = f"exp({ROUNDED.plus(row.value):.5g}" if data.log else f"{row.value:g}"
    errors = (f"± {plus}" if plus == minus else f"+{plus} -{minus}") + ")" * data.log
    amount = count(n, "result") + (f" in {len(groups):,} groups" if groups[1:] else "")
    return f"reads {amount}; the first is {shorten(row.label, 30)}: {value} {errors} {data.unit or ''}".rstrip()
