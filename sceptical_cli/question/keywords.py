"""The keywords of the Python functions, which are the commands' options: each with its type and what it does.

They come in groups, and a function takes only the groups that its command has.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Annotated, Any, TypedDict

from sceptical_cli.question.prior import Prior
from sceptical_cli.question.read_options import Conditions, Sources

Number = float | Decimal | str
Column = str | int  # its title, or its number from 1
Columns = Column | Iterable[Column] | None
Predicted = Sequence[Number]  # a value and its standard uncertainty


class _Reading(TypedDict, total=False):
    value: Annotated[Column | None, "The column of values: its title, or its number from 1."]
    uncertainty: Annotated[Columns, "The column of uncertainties, or several components."]
    plus: Annotated[Any, "The upward errors: with a table their columns, and with arrays the errors themselves."]
    minus: Annotated[Any, "The same for the downward errors."]
    interval: Annotated[Sequence[Column] | None, "The columns of an interval's lower and upper ends."]
    label: Annotated[Column | None, "The column that names the results."]
    exclude: Annotated[Columns, "The labels of rows to leave out."]
    include: Annotated[Column | None, 'The yes/no column of rows to use, or "all" to heed no such column.']
    where: Annotated[Conditions, 'The rows to keep: "COL=VALUE", "COL!=VALUE", a list of those, or {column: value}.']
    lines: Annotated[str | Sequence[int] | None, "The first and the last line of the file to take as data."]
    skip_incomplete: Annotated[bool, "Leave out the rows that lack a value or an uncertainty above 0."]
    coverage_factor: Annotated[Number | None, "Divide the uncertainties by this: 2 if they are quoted at 2σ."]
    uncertainty_as: Annotated[str | None, 'What the uncertainties are, such as "percent" or "variance".']
    log: Annotated[bool | None, "Combine the logarithms, as odds and risk ratios need; False takes them as they are."]
    unit: Annotated[str | None, "The unit to print. Nothing is converted."]
    sheet: Annotated[Column | None, "Which of the file's sheets or tables: its name or its number."]
    decimal: Annotated[str | None, "The decimal mark, where the file leaves it open."]
    delimiter: Annotated[str | None, 'What separates the columns: a character, "tab" or "space".']
    encoding: Annotated[str | None, "The text encoding, if not UTF-8, UTF-16 or cp1252."]
    budget: Annotated[bool, "Every column of numbers after the value is a source of uncertainty."]
    shared: Annotated[Sources, 'Sources that all results share: "SOURCE", "SOURCE=RHO", a list, or {source: rho}.']
    relative: Annotated[Columns, 'Sources that are a share of the true value, or "all".']
    fixed: Annotated[Columns, 'Sources that have their stated sizes, even if in per cent, or "all".']
    symmetrise: Annotated[bool, "Take the mean of each upward and downward error, as correlations need."]


class _Labels(TypedDict, total=False):
    labels: Annotated[Iterable[Any] | None, "The names of results that are given as arrays."]


class _Matrix(TypedDict, total=False):
    correlation: Annotated[Any, "The results' correlations, whole or by source: a path, an array or a DataFrame."]
    covariance: Annotated[Any, "Their covariance matrix, in the same forms."]


class _Fitting(TypedDict, total=False):
    prior: Annotated[str | Prior | None, 'The prior of r: "paper", "calibrated", "cautious", or a Prior.']
    delta: Annotated[float | None, "Your own prior: the shape of the gamma distribution of 1/r²."]
    lambda_: Annotated[float | None, "The rate of that distribution."]
    sigma_r: Annotated[float | None, "Your own prior, in which r has the mean 1 and this sd."]
    level: Annotated[float, "The probability of intervals and limits."]
    engine: Annotated[str, '"exact" and "gibbs" skip the check by NUTS; "nuts" quotes its own draws.']
    cores: Annotated[int | None, "Processes to use, by default one. It changes no number."]


class _Known(TypedDict, total=False):
    lower: Annotated[Number | None, "The true value is known to be above this; also gives an upper limit."]
    upper: Annotated[Number | None, "It is known to be below this; also gives a lower limit."]
    mu_prior: Annotated[Sequence[Number] | None, "The mean and the sd of a Gaussian prior for the true value."]


class _Sampling(TypedDict, total=False):
    doubt: Annotated[Sources, 'Sources whose size may be off: "SOURCE", "SOURCE=EPS", a list, or {source: eps}.']
    seed: Annotated[int, "For the samplers."]
    draws: Annotated[int, "NUTS draws in each chain; more also lengthens a Gibbs run."]
    tune: Annotated[int, "Tuning steps before the draws."]
    chains: Annotated[int, "The number of NUTS chains."]
    target_accept: Annotated[float, "The acceptance rate of NUTS; raise it against divergences."]
    jump: Annotated[bool, "Let the samplers jump between separate modes."]


class _Model(TypedDict, total=False):
    model: Annotated[str | os.PathLike[str] | None, "A model by its name or its file. One that is named is quoted."]


class _Bias(TypedDict, total=False):
    bias: Annotated[Number | None, "The scale of a bias that all results may share; 0 leaves the safe range out."]


class _Printing(TypedDict, total=False):
    part: Annotated[
        str | Iterable[str] | Mapping[str, str | Iterable[str]] | None,
        'Parts of the uncertainty of BLUE: "NAME=SOURCE,SOURCE", a list, or {name: sources}.',
    ]
    expand: Annotated[Number | None, "Print each ± as this many standard uncertainties. Attributes stay standard."]
    sort: Annotated[str | None, 'The order of the rows of the figure: "value", "uncertainty" or "label".']


class _Against(TypedDict, total=False):
    against: Annotated[Predicted | None, "A prediction to test, as (value, u). It does not enter the fit."]


class _Between(_Against, total=False):
    between: Annotated[Column | None, "A column of groups, whose tension is wanted."]


class ForGroups(_Reading, _Model, _Fitting, _Known, _Bias, _Against, _Printing, _Sampling, total=False):
    external: Annotated[Number | None, 'An error that all results share, added after combining: a size, or "1%".']
    above: Annotated[Number | Iterable[Number], "Give the probability that the true value is above each of these."]
    below: Annotated[Number | Iterable[Number], "The same for below."]


class ForCombine(_Labels, _Matrix, ForGroups, _Between):
    pass


class ForCompare(_Labels, _Matrix, _Reading, _Fitting, _Known, _Bias, _Sampling):
    pass


class ForCheck(_Labels, _Matrix, _Reading, _Model, _Fitting, _Known, _Between, _Sampling):
    pass


class ForEquivalence(_Labels, _Matrix, _Reading, _Fitting, _Known):
    pass


class ForJoint(_Matrix, _Reading, _Fitting, _Bias, _Printing, _Sampling, total=False):
    model: Annotated[str | None, '"sceptical", or "weighted" for least squares. One that is named is quoted.']
    against: Annotated[Mapping[str, Predicted] | None, "Predictions to test, as {quantity: (value, u)}."]


BY_COMMAND = {
    "combine": ForCombine,
    "compare": ForCompare,
    "check": ForCheck,
    "equivalence": ForEquivalence,
    "joint": ForJoint,
}

# Programs may give these to any function. One that has no use for them says so, or refuses them.
TOLERATED = frozenset().union(
    *(group.__annotations__ for group in (_Labels, _Matrix, _Known, _Sampling, _Model, _Bias)), ("above", "below")
)
