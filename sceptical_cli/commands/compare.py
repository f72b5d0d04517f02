"""sceptical compare"""

from __future__ import annotations

from typing import Any

import click

from sceptical_cli.commands import options
from sceptical_cli.commands.options.reading import reading_options
from sceptical_cli.methods.catalogue import CATALOGUE


@click.command(cls=options.Sectioned, short_help="The usual methods beside the sceptical one.")
@options.file
@click.option(
    "--method",
    type=click.Choice(CATALOGUE),
    multiple=True,
    metavar="NAME",
    help=f"Only this method; repeatable. One of {', '.join(CATALOGUE)}.  [default: all]",
)
@click.option(
    "--group",
    multiple=True,
    metavar="COL",
    help="Also average in two steps: each group of this column, widened by its Birge ratio, and then the groups. "
    "Repeat to group by several columns.",
)
@click.option(
    "--by",
    multiple=True,
    metavar="COL",
    help="One comparison for each value of this column; repeat to group by several.",
)
@options.prior
@options.bias
@options.knowledge
@options.doubt
@options.output
@reading_options
@options.sampling
def compare(file: str, method: tuple[str, ...], group: tuple[str, ...], by: tuple[str, ...], **given: Any) -> None:
    """Combine the results in FILE (- is standard input) by the usual methods, in one table and one plot.

    Among them are the weighted average, the PDG's scale factor, random effects, and the recipes of nuclear-data
    evaluation. A letter marks each method that ignores something you gave, such as correlations.
    """
    from sceptical_cli.commands.delivery import Delivery
    from sceptical_cli.jobs import comparison
    from sceptical_cli.jobs.loading import load

    delivery = Delivery.take(given, comparison.Comparison, file)
    if by:
        groups = comparison.compare_groups(file, by, method, delivery.console, group=group or None, **given)
        for name, one in groups.compared.items():
            for text in one.data.source.warnings:
                delivery.console.note(f'Warning: group "{name}": {text}')
        return delivery.deliver(groups)
    data, settings = load(file, group=group or None, **given)
    delivery.warn(data, settings)
    delivery.deliver(comparison.compare(data, settings, delivery.console, group, method))
