"""sceptical equivalence"""

from __future__ import annotations

from typing import Any

import click

from sceptical_cli.commands import options
from sceptical_cli.commands.reading_options import reading_options

METHODS = ("dark", "weighted", "power-moderated", "sceptical")  # those of jobs/references.py, which loads NumPy


@click.command(cls=options.Sectioned, short_help="A key comparison's degrees of equivalence.")
@options.file
@click.option("--method", type=click.Choice(METHODS), default="dark", help="Of the reference value.  [default: dark]")
@options.prior
@options.knowledge
@options.output
@reading_options
@click.option("--engine", type=click.Choice(["auto", "exact"]), help="Both are the same here: NUTS is not run.")
@options.cores
def equivalence(file: str, method: str, **given: Any) -> None:
    """The reference value of the results in FILE (- is standard input), and each one's D, U and En.

    Results that are left out of the reference value (--exclude, or an include column) get theirs too. The bilateral
    table is given for up to 100 results; as text or LaTeX, for up to 30. The prior is for --method sceptical.
    """
    from sceptical_cli.commands.delivery import Delivery
    from sceptical_cli.jobs import equivalence as job
    from sceptical_cli.jobs.loading import load

    delivery = Delivery.take(given, job.Equivalence, file)
    data, settings = load(file, **given)
    delivery.warn(data, settings)
    delivery.deliver(job.equivalence(data, settings, method, delivery.console))
