"""sceptical prior"""

from __future__ import annotations

from typing import Any

import click

from . import options


@click.command(cls=options.Sectioned, short_help="Show the prior of the rescalings r.")
@options.prior
@options.output
def prior(**given: Any) -> None:
    """Moments, quantiles and a plot of omega ~ Gamma(delta, lambda) and of r = omega^(-1/2).

    r is the factor by which a stated uncertainty may be off.
    """
    from ..question.prior import Prior, choose_prior
    from .delivery import Delivery

    delivery = Delivery.take(given, Prior)
    delivery.deliver(choose_prior(**given))
