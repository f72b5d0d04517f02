"""sceptical combine"""

from __future__ import annotations

from functools import partial
from typing import Any

import click

from sceptical_cli.commands import options
from sceptical_cli.commands.options.reading import reading_options
from sceptical_cli.errors import UserError


@click.command(cls=options.Sectioned, short_help="Combine the results in FILE.")
@options.file
@options.model
@options.prior
@options.bias
@options.knowledge
@options.doubt
@options.external
@options.printed_errors
@options.tension
@click.option(
    "--above",
    multiple=True,
    metavar="X",
    help="Also give the probability that mu is above X (with --log, a ratio); repeatable.",
)
@click.option("--below", multiple=True, metavar="X", help="The same for mu below X; repeatable.")
@click.option(
    "--by",
    multiple=True,
    metavar="COL",
    help="One combination for each value of this column; repeat to group by several.",
)
@click.option("--group-folders", is_flag=True, help="With --by: all files and plots for each group, in groups/.")
@options.sort
@options.output
@reading_options
@options.sampling
def combine(file: str, by: tuple[str, ...], group_folders: bool, **given: Any) -> None:
    """Combine the results in FILE (- is standard input) into one value and its uncertainty.

    FILE is a table, as text or a spreadsheet, with a column of values and one of uncertainties.

    The first sentence says what to quote: a value ± its uncertainty, and a safe range to test a theory against. That
    range allows for a bias that all results share, which their scatter cannot show.

    The numbers show at once. A NUTS sampler then checks them, and a folder with a report and plots is written. To skip
    both, add --no-files and --engine exact (for correlated results, --engine gibbs).
    """
    from sceptical_cli.answers.result import Result
    from sceptical_cli.commands.delivery import Delivery
    from sceptical_cli.jobs import combination
    from sceptical_cli.jobs.loading import load
    from sceptical_cli.output.views.groups import Groups

    delivery = Delivery.take(given, Groups if by else Result, file)
    if by:
        from sceptical_cli.commands.groups import combine_groups

        return combine_groups(file, by, group_folders, delivery, given)
    if group_folders:
        raise UserError("--group-folders needs --by, which names the column of groups.")
    data, settings = load(file, **given)
    delivery.warn(data, settings)
    then = None
    if settings.asks_tension:
        from sceptical_cli.jobs import tension

        then = tension.with_tension
    delivery.deliver(combination.combine(data, settings, waiter=partial(delivery.wait, data, settings), then=then))
