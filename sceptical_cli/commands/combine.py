"""sceptical combine"""

from __future__ import annotations

from functools import partial
from typing import Any

import click

from sceptical_cli.commands import options
from sceptical_cli.commands.reading_options import reading_options
from sceptical_cli.errors import UserError


@click.command(cls=options.Sectioned, short_help="Combine the results in FILE.")
@options.file
@options.model
@options.prior
@options.bias
@options.knowledge
@options.doubt
@click.option("--above", multiple=True, metavar="X", help="Also give P(mu > X); repeatable.")
@click.option("--below", multiple=True, metavar="X", help="Also give P(mu < X); repeatable.")
@click.option("--by", metavar="COL", help="One combination for each value of this column.")
@click.option("--group-folders", is_flag=True, help="With --by: all files and plots for each group, in groups/.")
@options.output
@reading_options
@options.sampling
def combine(file: str, by: str | None, group_folders: bool, **given: Any) -> None:
    """Combine the results in FILE (- is standard input) into one value and its uncertainty.

    The numbers come from exact integration or, for correlated results, from Gibbs sampling. NUTS then checks them.
    For the numbers alone, at once, add --no-files and --engine exact (for correlated results, --engine gibbs).
    """
    from sceptical_cli.answers.result import Result
    from sceptical_cli.commands.delivery import Delivery
    from sceptical_cli.jobs import combination
    from sceptical_cli.jobs.loading import load
    from sceptical_cli.output.views.groups import Groups

    delivery = Delivery.take(given, Result if by is None else Groups, file)
    if by is not None:
        from sceptical_cli.commands.groups import combine_groups

        return combine_groups(file, by, group_folders, delivery, given)
    if group_folders:
        raise UserError("--group-folders needs --by, which names the column of groups.")
    data, settings = load(file, **given)
    delivery.warn(data, settings)
    delivery.deliver(combination.combine(data, settings, waiter=partial(delivery.wait, data, settings)))
