"""sceptical joint"""

from __future__ import annotations

from functools import partial
from typing import Any

import click

from sceptical_cli import defaults
from sceptical_cli.commands import options
from sceptical_cli.commands.options.reading import reading_options
from sceptical_cli.errors import UserError


@click.command(cls=options.Sectioned, short_help="Fit several quantities at once.")
@options.file
@click.option(
    "--quantity",
    required=True,
    metavar="COL",
    help='The column that says what each row measures: a name, or a sum such as "2 * a - b".',
)
@click.option(
    "--model", type=click.Choice(defaults.JOINT_MODELS), help="weighted is least squares.  [default: sceptical]"
)
@options.prior
@options.bias
@options.correlations
@options.level
@options.doubt
@click.option(
    "--against",
    nargs=3,
    multiple=True,
    metavar="NAME VALUE U",
    help="Say how far this quantity lies from a prediction, whose standard uncertainty U may be 0. Repeat it for the "
    "joint significance of several.",
)
@options.printed_errors
@options.sort
@options.output
@reading_options
@options.sampling
def joint(file: str, quantity: str, against: tuple[tuple[str, str, str], ...], **given: Any) -> None:
    """Fit the quantities that the results in FILE (- is standard input) measure, alone or in linear combinations.

    \b
    To try it:  sceptical example hyperon_masses > hyperons.csv
                sceptical joint hyperons.csv --quantity quantity

    In a combination each operator stands between spaces, so "Sigma- - Lambda" has the two names Sigma- and Lambda.
    With --log, a + b is a product and a - b a ratio.
    The numbers come from Gibbs sampling, and NUTS then checks them. For the numbers alone, add --no-files and
    --engine gibbs.
    """
    from sceptical_cli.answers.joint import Joint
    from sceptical_cli.commands.delivery import Delivery
    from sceptical_cli.jobs import joint as job

    delivery = Delivery.take(given, Joint, file)
    predicted = {name: numbers for name, *numbers in against}
    if len(predicted) < len(against):
        raise UserError("--against names a quantity twice. Give each one prediction.")
    data, settings, design = job.load(file, quantity, against=predicted, **given)
    delivery.warn(data, settings)
    delivery.deliver(
        job.joint(data, settings, design, quantity, delivery.console, partial(delivery.wait, data, settings))
    )
