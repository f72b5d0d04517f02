"""Options that several commands share. Their values are checked by the library, not here."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from sceptical_cli import bundled, defaults
from sceptical_cli.commands.options.reading import NAMES as NAMES_OF_READING
from sceptical_cli.process.workers import all_cores

Decorator = Callable[[Any], Any]
_PATH = click.Path(readable=False)  # for shell completion only

# Any other option stands under _OWN.
_OWN = "The model and the question"
_SECTIONS = {
    "Most used": "--quantity --method --value --uncertainty --exclude --prior --format",
    _OWN: "",
    "Correlations and budgets": "--correlation --covariance --budget --shared --relative --fixed --doubt --symmetrise",
    "Output": "--digits --part --expand --sort --out --no-files --plot-format --quiet",
    "Reading FILE": " ".join(NAMES_OF_READING),
    "Engine": "--engine --seed --draws --tune --chains --target-accept --jump --cores",
    "Help": "--help",
}


class Sectioned(click.Command):
    """A command whose --help puts its many options under headings."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records = {
            max(parameter.opts, key=len): record
            for parameter in self.get_params(ctx)
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx))
        }
        sections = {
            heading: [records.pop(name) for name in names.split() if name in records]
            for heading, names in _SECTIONS.items()
        }
        sections[_OWN] = list(records.values())
        for heading, own in sections.items():
            if own:
                with formatter.section(heading):
                    formatter.write_dl(own, col_max=22)


def _all(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


file = click.argument("file", type=_PATH)

model = click.option(
    "--model",
    metavar="NAME|FILE.py",
    shell_complete=lambda ctx, param, start: [name for name in bundled.models() if name.startswith(start)],
    help="sceptical: each uncertainty may be off by its own factor r. common: all by the same factor. weighted: none "
    "is. dark: all results have an unknown scatter added. Or your own PyMC model, which is run as code. "
    "A model that you name is the one quoted.  [default: sceptical]",
)

prior = _all(
    click.option(
        "--prior",
        type=click.Choice(defaults.PRIORS),
        help="The prior of r, the factor by which a stated uncertainty may be off; `sceptical prior` shows each.  "
        "[default: paper]",
    ),
    click.option(
        "--delta",
        type=float,
        metavar="D",
        help="Your own prior: the shape of the gamma distribution of 1/r².  [default: 1.3]",
    ),
    click.option("--lambda", "lambda_", type=float, metavar="L", help="The rate of that distribution.  [default: 0.6]"),
    click.option("--sigma-r", type=float, metavar="S", help="Your own prior, in which r has the mean 1 and the sd S."),
)

bias = click.option(
    "--bias",
    metavar="SIZE",
    help="The typical size of a bias that all results may share, in their unit (with --log, of the logarithm: "
    "0.1 is about 10%). It sets the safe range; 0 leaves that out.  "
    "[default: the smallest uncertainty that the other results bear out]",
)

correlations = _all(
    click.option(
        "--correlation",
        type=_PATH,
        metavar="FILE",
        help="The correlations of the results: a matrix, or rows of label,label,rho. For a budget, rows of "
        "source,label,label,rho.",
    ),
    click.option("--covariance", type=_PATH, metavar="FILE", help="The covariance matrix of the results."),
)

level = click.option(
    "--level",
    type=float,
    metavar="P",
    help=f"The probability of intervals and limits, as a fraction.  [default: {defaults.LEVEL}]",
)

knowledge = _all(
    click.option(
        "--lower",
        metavar="X",
        help="The true value, mu, is known to be above X; also gives a one-sided upper limit. "
        "With --log, X is a ratio.",
    ),
    click.option("--upper", metavar="X", help="mu is known to be below X; also gives a one-sided lower limit."),
    click.option(
        "--mu-prior",
        nargs=2,
        metavar="MEAN SD",
        help="A Gaussian prior for mu, in place of the flat one. With --log, both numbers are of the logarithm.",
    ),
    correlations,
    level,
)

doubt = click.option(
    "--doubt",
    multiple=True,
    metavar="SOURCE[=EPS]",
    help="Let the size of this source of a budget be off by one factor, in all results. EPS is its relative "
    "uncertainty, such as 0.3; without EPS the prior of r is used. Repeatable.",
)

external = click.option(
    "--external",
    metavar="SIZE|N%",
    help="An error that all results share and none includes, such as a decay constant's. It is added after combining.",
)

tension = _all(
    click.option(
        "--between", metavar="COL", help="Also combine each group that this column names, and say how far they differ."
    ),
    click.option(
        "--against",
        nargs=2,
        metavar="VALUE U",
        help="Say how far the answer lies from this prediction, whose standard uncertainty U may be 0. With --log, "
        "both are of the ratio.",
    ),
)

printed_errors = _all(
    click.option(
        "--part",
        multiple=True,
        metavar="NAME=SOURCE,...",
        help="Give BLUE's uncertainty in parts, such as stat and syst; repeatable. The rest is a last part.",
    ),
    click.option("--expand", metavar="K", help="Print each ± as K standard uncertainties. JSON and CSV stay standard."),
)

sort = click.option(
    "--sort", type=click.Choice(defaults.SORTS), help="The order of the rows in forest.png.  [default: the file's]"
)

cores = click.option(
    "--cores", type=int, default=all_cores, metavar="N", help="Processes to use; it changes no number.  [default: all]"
)

sampling = _all(
    click.option(
        "--engine",
        type=click.Choice(defaults.ENGINES),
        help="auto: exact integration or, for correlated results, Gibbs sampling, and then NUTS as a check. "
        "exact and gibbs skip the check; nuts quotes its own draws.  [default: auto]",
    ),
    click.option("--seed", type=int, metavar="N", help=f"For the samplers.  [default: {defaults.SEED}]"),
    click.option(
        "--draws",
        type=int,
        metavar="N",
        help=f"NUTS draws in each chain; more also lengthens a Gibbs run.  [default: {defaults.DRAWS}]",
    ),
    click.option("--tune", type=int, metavar="N", help=f"Tuning steps before the draws.  [default: {defaults.TUNE}]"),
    click.option("--chains", type=int, metavar="N", help=f"The number of NUTS chains.  [default: {defaults.CHAINS}]"),
    click.option(
        "--target-accept",
        type=float,
        metavar="P",
        help=f"The acceptance rate of NUTS; raise it against divergences.  [default: {defaults.TARGET_ACCEPT}]",
    ),
    click.option(
        "--jump/--no-jump", default=None, help="Let the samplers jump between separate modes.  [default: jump]"
    ),
    cores,
)

output = _all(
    click.option(
        "--format", type=click.Choice(defaults.FORMATS), default="text", help="What is printed.  [default: text]"
    ),
    click.option(
        "--digits",
        default="2",
        metavar="N|pdg",
        help="Significant digits of a printed uncertainty, or the PDG's rule.  [default: 2]",
    ),
    click.option(
        "--out", type=_PATH, metavar="DIR", help="The folder for the files and plots; by default x-results for x.csv."
    ),
    click.option("--no-files", is_flag=True, help="Write no folder."),
    click.option(
        "--plot-format", type=click.Choice(defaults.PLOT_FORMATS), help="The file type of the plots.  [default: png]"
    ),
    click.option("--quiet", "-q", is_flag=True, help="No notes and no progress on standard error."),
)
