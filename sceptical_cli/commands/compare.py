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
    *("consistent-subset", "lwm", "normalised-residuals", "with_bias"),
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
@click.option("--group", metavar="COL", help="Also average each group first, scaled by its Birge ratio.")
@options.prior
@options.bias
@options.knowledge
@options.doubt
@options.output
@reading_options
@options.sampling
def compare(file: str, method: tuple[str, ...], group: str | None, **given: Any) -> None:
    """Combine the results in FILE (- is standard input) by the usual methods, in one table and one plot.

    The Bayesian methods are integrated exactly or, where that cannot be done, sampled.
    """
    from sceptical_cli.commands.delivery import Delivery
    from sceptical_cli.jobs import comparison
    from sceptical_cli.jobs.loading import load

    delivery = Delivery.take(given, comparison.Comparison, file)
    data, settings = load(file, group=group, **given)
    delivery.warn(data, settings)
    delivery.deliver(comparison.compare(data, settings, delivery.console, group, method))
