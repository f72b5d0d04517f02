"""sceptical check"""

from __future__ import annotations

from typing import Any

import click

from sceptical_cli.commands import options
from sceptical_cli.commands.options.reading import reading_options


@click.command(cls=options.Sectioned, short_help="Which result drives it, and does the prior matter?")
@options.file
@options.model
@options.prior
@options.knowledge
@options.doubt
@options.tension
@options.output
@reading_options
@options.sampling
def check(file: str, **given: Any) -> None:
    """Combine the results in FILE (- is standard input) without each in turn, and under other assumptions.

    It shows how far each result moves the combination, how far each lies from the rest, and how much the prior
    and the correlations matter. No line here allows for a bias that all results share: `sceptical combine` gives that.
    """
    from sceptical_cli.commands.delivery import Delivery
    from sceptical_cli.jobs import sensitivity
    from sceptical_cli.jobs.loading import load

    delivery = Delivery.take(given, sensitivity.Sensitivity, file)
    data, settings = load(file, **given)
    delivery.warn(data, settings)
    delivery.deliver(sensitivity.check(data, settings, delivery.console))
