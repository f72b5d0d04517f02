"""sceptical prior"""

from __future__ import annotations

from typing import Any

import click

from sceptical_cli.commands import options


@click.command(cls=options.Sectioned, short_help="Show the prior of the rescalings r.")
@options.prior
@options.output
def prior(**given: Any) -> None:
    """Moments, quantiles and a plot of omega ~ Gamma(delta, lambda) and of r = omega^(-1/2).

    r is the factor by which a stated uncertainty may be off.
    """
    from sceptical_cli.commands.delivery import Delivery
    from sceptical_cli.question.prior import Prior, choose_prior

    delivery = Delivery.take(given, Prior)
    delivery.deliver(choose_prior(**given))
