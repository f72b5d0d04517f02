"""The options that say how to read FILE, the same for every command."""

from __future__ import annotations

import re
import shlex
from collections.abc import Callable
from functools import wraps
from typing import Any

import click
from click.core import ParameterSource

from sceptical_cli.errors import UserError
from sceptical_cli.question.read_options import UNCERTAINTY_FORMS

_OPTIONS: dict[str, dict[str, Any]] = {
    "--value": {"metavar": "COL", "help": "The column of values: its name, or its number from 1."},
    "--uncertainty": {"metavar": "COL", "multiple": True, "help": "A column of uncertainties; repeat for components."},
    "--label": {"metavar": "COL", "help": "The column that names the results."},
    "--exclude": {"metavar": "LABEL", "multiple": True, "help": "Leave out the rows with this label; repeatable."},
    "--where": {
        "metavar": "COL=VALUE",
        "multiple": True,
        "help": "Keep only the rows with this cell; with COL!=VALUE, all but those. Repeatable.",
    },
    "--lines": {"metavar": "FIRST-LAST", "help": "Take only these lines of the file, or rows of the sheet, as data."},
    "--skip-incomplete": {"is_flag": True, "help": "Leave out the rows that lack a value or an uncertainty above 0."},
    "--log/--no-log": {
        "default": None,
        "help": "Combine the logarithms, as odds, risk and hazard ratios need; or take ratios as they stand.",
    },
    "--coverage-factor": {"metavar": "K", "help": "Divide the uncertainties by K: 2 if they are quoted at 2σ."},
    "--unit": {"metavar": "TEXT", "help": "The unit to print. Nothing is converted."},
    "--decimal": {"type": click.Choice([".", ","]), "help": "The decimal mark, where the file leaves it open."},
    "--sheet": {
        "metavar": "NAME",
        "help": "Which of the file's sheets, tables, HEPData variables or V.AveLib sets: its name or its number.",
    },
    "--plus": {"metavar": "COL", "multiple": True, "help": "A column of upward errors; goes with --minus."},
    "--minus": {"metavar": "COL", "multiple": True, "help": "A column of downward errors; goes with --plus."},
    "--interval": {"metavar": "COL COL", "nargs": 2, "help": "The columns of an interval's lower and upper ends."},
    "--uncertainty-as": {
        "type": click.Choice(UNCERTAINTY_FORMS),
        "metavar": "FORM",
        "help": f"What the uncertainties are: {', '.join(UNCERTAINTY_FORMS)}.",
    },
    "--include": {"metavar": "COL", "help": 'The yes/no column of rows to use, or "all" to heed no such column.'},
    "--delimiter": {"metavar": "CHAR", "help": 'What separates the columns: a character, "tab" or "space".'},
    "--encoding": {"metavar": "NAME", "help": "The text encoding, if not UTF-8, UTF-16 or cp1252."},
    "--budget": {"is_flag": True, "help": "Every column of numbers after the value is a source of uncertainty."},
    "--shared": {
        "metavar": "SOURCE[=RHO]",
        "multiple": True,
        "help": "This source is correlated among all results, by RHO or else fully; repeatable.",
    },
    "--relative": {
        "metavar": "SOURCE|all",
        "multiple": True,
        "help": "This source is a share of the true value, as correlated ones in per cent are by default; repeatable.",
    },
    "--fixed": {"metavar": "SOURCE|all", "multiple": True, "help": "This source has the stated sizes; repeatable."},
    "--symmetrise": {"is_flag": True, "help": "Take the mean of each upward and downward error, as correlations need."},
}
NAMES = tuple(name.partition("/")[0] for name in _OPTIONS)


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(command)
    def with_whole_remedies(*arguments: Any, **given: Any) -> Any:
        try:
            return command(*arguments, **given)
        except UserError as error:
            raise UserError(completed(str(error))) from None

    for name, settings in reversed(_OPTIONS.items()):
        with_whole_remedies = click.option(name, **settings)(with_whole_remedies)
    return with_whole_remedies


def completed(message: str) -> str:
    """The reader's remedies hold the options that it knows. Add the others that were given, such as --prior."""
    ctx = click.get_current_context(silent=True)
    if ctx is None or not isinstance(group := ctx.find_root().command, click.Group):
        return message

    def complete(remedy: re.Match[str]) -> str:
        _, job, *words = shlex.split(remedy[0])
        job = str(ctx.command.name) if "--group" in words else job
        accepted = {option.name for option in group.commands[job].params}
        for option in ctx.command.params:
            name, value = option.name or "", ctx.params.get(option.name or "")
            is_given = ctx.get_parameter_source(name) is ParameterSource.COMMANDLINE and isinstance(
                option, click.Option
            )
            if is_given and name in accepted and {*option.opts, *option.secondary_opts}.isdisjoint(words):
                words += _as_given(option, value)
        return shlex.join(["sceptical", job, *words])

    return re.sub(r"(?m)^sceptical (?:combine|joint) [^\n]*$", complete, message)


def _as_given(option: click.Parameter, value: Any) -> list[str]:
    if isinstance(value, bool):
        return [(option.opts if value else option.secondary_opts)[0]]
    values = [one if option.nargs > 1 else [one] for one in (value if option.multiple else [value])]
    return [str(word) for one in values for word in (option.opts[0], *one)]
