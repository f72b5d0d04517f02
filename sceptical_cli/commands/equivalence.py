"""sceptical equivalence"""

from __future__ import annotations

from typing import Any

import click

from sceptical_cli.commands import options
from sceptical_cli.commands.options.reading import reading_options

METHODS = ("dark", "weighted", "power-moderated", "sceptical")  # those of jobs/references.py, which loads NumPy


@click.command(cls=options.Sectioned, short_help="A key comparison's degrees of equivalence.")
@options.file
@click.option(
    "--method", type=click.Choice(METHODS), default="dark", help="How the reference value is found.  [default: dark]"
)
@options.prior
@options.knowledge
@options.output
@reading_options
@click.option("--engine", type=click.Choice(["auto", "exact"]), help="Both are the same here: NUTS is not run.")
@options.cores
def equivalence(file: str, method: str, **given: Any) -> None:
    """Evaluate a key comparison: the reference value of the results in FILE (- is standard input), and the degree of
    equivalence of each laboratory and of each pair.

    D is a result less the reference value, U is the expanded uncertainty of D, and En = D / U. A result passes if
    |En| is at most 1. One that is left out of the reference value (--exclude, or an include column) is tested too.
    If FILE holds expanded uncertainties, give --coverage-factor.

    \b
    The choices of --method:
      dark             adds an unknown scatter, tau, to every uncertainty
      weighted         takes the uncertainties as stated; allows correlations
      power-moderated  the BIPM's mean for radionuclides
      sceptical        rescales each uncertainty; only it uses --prior,
                       --delta, --lambda and --sigma-r
    """
    from sceptical_cli.commands.delivery import Delivery
    from sceptical_cli.jobs import equivalence as job
    from sceptical_cli.jobs.loading import load

    delivery = Delivery.take(given, job.Equivalence, file)
    data, settings = load(file, **given)
    delivery.warn(data, settings)
    delivery.deliver(job.equivalence(data, settings, method, delivery.console))
