"""One combination for each group of a table."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from sceptical_cli.answers.result import Result
from sceptical_cli.answers.shown import Shown
from sceptical_cli.errors import UserError
from sceptical_cli.jobs.combination import combine_group
from sceptical_cli.process.progress import SILENT, Advance, Reporter
from sceptical_cli.process.workers import parallel_map
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.settings import Settings

Finished = TypeVar("Finished")


def columns_of(by: str | Sequence[str]) -> tuple[str, ...]:
    return tuple(map(str, by)) if isinstance(by, list | tuple) else (str(by),)


def heading_of(by: str | Sequence[str]) -> str:
    return ", ".join(columns_of(by))


class Combinations(Shown, dict[str, Result | UserError]):
    """Each group's result, or the error that it met, by the group's name."""

    def __init__(self, by: str | Sequence[str], settings: Settings, read: dict[str, Measurements | UserError]) -> None:
        self.by, self.settings, self._read = by, settings, read

    @property
    def readable(self) -> dict[str, Measurements]:
        return {name: data for name in self if isinstance(data := self._read.get(name), Measurements)}

    def __repr__(self) -> str:
        return dict.__repr__(self)


def combine_each(
    groups: list[tuple[str, Measurements | UserError]],
    settings: Settings,
    finish: Callable[[int, str, Result | UserError], Finished],
    reporter: Reporter = SILENT,
    *,
    cores: int | None = 1,
) -> list[Finished]:
    """`finish` gets each group's place, name and result or error, in the worker that made it."""

    def work(k: int, advance: Advance) -> Finished:
        name, data = groups[k]
        try:
            if isinstance(data, UserError):
                return finish(k, name, data)
            result = combine_group(data, settings, reporter)
            if settings.against:
                from sceptical_cli.jobs.tension import with_tension

                result = with_tension(result)
            return finish(k, name, result)
        except UserError as error:
            return finish(k, name, error)
        finally:
            advance(1)

    with reporter.task("Combining", len(groups)) as advance:
        return parallel_map(work, range(len(groups)), cores=cores, advance=advance)
