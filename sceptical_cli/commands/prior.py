"""sceptical prior"""

from __future__ import annotations

from typing import Any

import click

from sceptical_cli.commands import options


@click.command(cls=options.Sectioned, short_help="Show the prior of the rescalings r.")
@options.prior
@options.output
def prior(**given: Any) -> None:
    """Show how far a prior lets a stated uncertainty be off: moments, quantiles and a plot.

    The true uncertainty is r times the stated one, and omega = 1/r² has the distribution Gamma(delta, lambda).
    """
    from sceptical_cli.commands.delivery import Delivery
    from sceptical_cli.question.prior import Prior, choose_prior

    delivery = Delivery.take(given, Prior)
    delivery.deliver(choose_prior(**given))
