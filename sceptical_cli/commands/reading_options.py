"""The options that say how to read FILE, the same for every command."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from sceptical_cli.question.read_options import UNCERTAINTY_FORMS

_OPTIONS: dict[str, dict[str, Any]] = {
    "--value": {"metavar": "COL", "help": "The column of values: its name, or its number from 1."},
    "--uncertainty": {"metavar": "COL", "multiple": True, "help": "A column of uncertainties; repeat for components."},
    "--label": {"metavar": "COL", "help": "The column that names the results."},
    "--exclude": {"metavar": "LABEL", "multiple": True, "help": "Leave out the rows with this label; repeatable."},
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
    for name, settings in reversed(_OPTIONS.items()):
        command = click.option(name, **settings)(command)
    return command
