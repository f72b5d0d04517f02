"""sceptical check"""

from __future__ import annotations

from typing import Any

import click

from sceptical_cli.commands import options
from sceptical_cli.commands.reading_options import reading_options


@click.command(cls=options.Sectioned, short_help="Which result drives it, and does the prior matter?")
@options.file
@options.model
@options.prior
@options.knowledge
@options.doubt
@options.output
@reading_options
@options.sampling
def check(file: str, **given: Any) -> None:
    """Combine the results in FILE (- is standard input) without each in turn, and under other priors.

    Each line comes from exact integration or, for correlated results, from Gibbs sampling.
    """
    from sceptical_cli.commands.delivery import Delivery
    from sceptical_cli.jobs import sensitivity
    from sceptical_cli.jobs.loading import load

    delivery = Delivery.take(given, sensitivity.Sensitivity, file)
    data, settings = load(file, **given)
    delivery.warn(data, settings)
    delivery.deliver(sensitivity.check(data, settings, delivery.console))
