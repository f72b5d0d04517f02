"""sceptical compare"""

from __future__ import annotations

from typing import Any

import click

from . import options
from .reading_options import reading_options


@click.command(cls=options.Sectioned, short_help="The usual methods beside the sceptical one.")
@options.file
@click.option("--group", metavar="COL", help="Also average each group first, scaled by its Birge ratio.")
@options.prior
@options.knowledge
@options.output
@reading_options
@options.sampling
def compare(file: str, group: str | None, **given: Any) -> None:
    """Combine the results in FILE (- is standard input) by the usual methods, in one table and one plot.

    NUTS runs only where there is no exact form: the sceptical model on correlated results.
    """
    from ..jobs import comparison
    from ..jobs.loading import load
    from .delivery import Delivery

    delivery = Delivery.take(given, comparison.Comparison, file)
    data, settings = load(file, group=group, **given)
    delivery.warn(data, settings)
    delivery.deliver(comparison.compare(data, settings, delivery.console, group))
