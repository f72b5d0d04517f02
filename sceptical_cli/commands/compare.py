"""sceptical compare"""

from __future__ import annotations

from typing import Any

import click

from sceptical_cli.commands import options
from sceptical_cli.commands.reading_options import reading_options

# Those of jobs/methods.py, which loads NumPy.
METHODS = (
    *("weighted", "birge", "pdg", "sceptical", "calibrated", "common", "conservative", "jeffreys"),
    *("dersimonian-laird", "paule-mandel", "mean", "median", "cautious", "dark", "power-moderated", "linear-pool"),
    *("consistent-subset", "lwm", "normalised-residuals", "with_bias", "schmelling"),
)


@click.command(cls=options.Sectioned, short_help="The usual methods beside the sceptical one.")
@options.file
@click.option(
    "--method",
    type=click.Choice(METHODS),
    multiple=True,
    metavar="NAME",
    help=f"Only this method; repeatable. One of {', '.join(METHODS)}.  [default: all]",
)
@click.option(
    "--group",
    multiple=True,
    metavar="COL",
    help="Also average in two steps: each group of this column, widened by its Birge ratio, and then the groups. "
    "Repeat to group by several columns.",
)
@options.prior
@options.bias
@options.knowledge
@options.doubt
@options.output
@reading_options
@options.sampling
def compare(file: str, method: tuple[str, ...], group: tuple[str, ...], **given: Any) -> None:
    """Combine the results in FILE (- is standard input) by the usual methods, in one table and one plot.

    Among them are the weighted average, the PDG's scale factor, random effects, and the recipes of nuclear-data
    evaluation. A letter marks each method that ignores something you gave, such as correlations.
    """
    from sceptical_cli.commands.delivery import Delivery
    from sceptical_cli.jobs import comparison
    from sceptical_cli.jobs.loading import load

    delivery = Delivery.take(given, comparison.Comparison, file)
    data, settings = load(file, group=group or None, **given)
    delivery.warn(data, settings)
    delivery.deliver(comparison.compare(data, settings, delivery.console, group, method))
