"""sceptical read"""

from __future__ import annotations

from typing import Any

import click

from sceptical_cli.commands import options
from sceptical_cli.commands.console import Console, emit
from sceptical_cli.commands.options.reading import reading_options
from sceptical_cli.errors import UserError


@click.command(cls=options.Sectioned, short_help="Print FILE as it is understood, as a clean CSV.")
@options.file
@options.correlations
@click.option("--by", multiple=True, metavar="COL", help="Keep this column, which names groups; repeatable.")
@reading_options
@click.option("--quiet", "-q", is_flag=True, help="Print only the CSV.")
def read(file: str, by: tuple[str, ...], quiet: bool, **given: Any) -> None:
    """Check how FILE (- is standard input) is read, or convert it.

    Standard output gets a CSV of standard uncertainties, from which `sceptical combine` finds the same numbers.
    Standard error says what each line and column was taken for, and what was left unused.
    """
    from sceptical_cli.jobs.loading import load, load_groups, settings_from
    from sceptical_cli.output.page import as_text
    from sceptical_cli.output.views import reading

    if not by:
        data, settings = load(file, **given)
        tables = [data.as_stated or data]
    elif given.pop("correlation") or given.pop("covariance"):
        raise UserError("--by takes each group alone, so it goes with no matrix. Leave out one of them.")
    else:
        settings, tables = settings_from(**given), []
        for name, found in load_groups(file, by, settings):
            if isinstance(found, UserError):
                raise UserError(f'group "{name}": {found}')
            tables.append(found.as_stated or found)
    text, remarks = reading.as_csv(tables, settings, by)
    console = Console(quiet)
    console.note(as_text(reading.page(tables, remarks)))
    for warning in dict.fromkeys(warning for data in tables for warning in data.source.warnings):
        console.note(f"Warning: {warning}")
    emit(text)
