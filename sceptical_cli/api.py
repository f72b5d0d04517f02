"""The commands as Python functions. Keywords are their options, with _ for -, and lambda_ for --lambda."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar, Unpack, overload

from sceptical_cli import reading
from sceptical_cli.answers.joint import Joint
from sceptical_cli.answers.result import Result
from sceptical_cli.errors import SamplerWarning, UserError
from sceptical_cli.jobs import combination, comparison, sensitivity
from sceptical_cli.jobs import equivalence as key_comparison
from sceptical_cli.jobs import joint as joint_fit
from sceptical_cli.jobs.comparison import Comparison, Comparisons
from sceptical_cli.jobs.equivalence import Equivalence
from sceptical_cli.jobs.groups import Combinations, combine_each
from sceptical_cli.jobs.loading import load, load_groups, settings_from
from sceptical_cli.jobs.sensitivity import Sensitivity
from sceptical_cli.jobs.tension import with_tension
from sceptical_cli.numerics.arithmetic import usual_arithmetic
from sceptical_cli.question.keywords import Column, Keywords, Predicted, spelt_out

Answer = TypeVar("Answer", Result, Comparison, Sensitivity, Equivalence, Joint)


@spelt_out
@usual_arithmetic()
def combine(
    values: Any,
    uncertainties: Any = None,
    *,
    between: Column | None = None,
    against: Predicted | None = None,
    **options: Unpack[Keywords],
) -> Result:
    """Combine the results in a file or a DataFrame, or those given as arrays.

    Arrays take `uncertainties`, or `plus` and `minus`, and `labels`. `correlation` and `covariance` take a file, an
    array or a DataFrame. Nothing is written: see `save`. Bad input raises UserError.

    `between` names a column of groups to compare, and `against` is a prediction (value, u).

    >>> round(combine([1.0, 3.0], [1.0, 1.0], model="weighted", engine="exact").mu.mean, 9)
    2.0
    """
    data, settings = load(values, uncertainties, between=between, against=against, **options)
    return _checked(combination.combine(data, settings, then=with_tension))


@overload
def compare(
    values: Any,
    uncertainties: Any = None,
    *,
    group: str | Sequence[str] | None = None,
    method: str | Iterable[str] | None = None,
    **options: Unpack[Keywords],
) -> Comparison: ...
@overload
def compare(
    values: Any, *, by: str | Sequence[str], method: str | Iterable[str] | None = None, **options: Unpack[Keywords]
) -> Comparisons: ...
@spelt_out
@usual_arithmetic()
def compare(
    values: Any,
    uncertainties: Any = None,
    *,
    group: str | Sequence[str] | None = None,
    by: str | Sequence[str] | None = None,
    method: str | Iterable[str] | None = None,
    **options: Unpack[Keywords],
) -> Comparison | Comparisons:
    """The usual methods beside the sceptical one, or those that `method` names. The input is that of `combine`.

    With `by`, a column or several, the answer is a dict: each group's comparison, or else its error.
    """
    chosen = [method] if isinstance(method, str) else () if method is None else method
    if by is None:
        data, settings = load(values, uncertainties, group=group, **options)
        return _checked(comparison.compare(data, settings, group=group, chosen=chosen))
    if uncertainties is not None or not reading.is_table(values):
        raise UserError("by= names a column, so it needs a file or a DataFrame, which holds its own uncertainties.")
    groups = comparison.compare_groups(values, by, chosen, group=group, **options)
    for one in groups.compared.values():
        _checked(one)
    return groups


@spelt_out
@usual_arithmetic()
def check(
    values: Any,
    uncertainties: Any = None,
    *,
    between: Column | None = None,
    against: Predicted | None = None,
    **options: Unpack[Keywords],
) -> Sensitivity:
    """The combination without each result in turn, and under other priors. The input is that of `combine`."""
    return _checked(sensitivity.check(*load(values, uncertainties, between=between, against=against, **options)))


@spelt_out
@usual_arithmetic()
def equivalence(
    values: Any, uncertainties: Any = None, *, method: str = "dark", **options: Unpack[Keywords]
) -> Equivalence:
    """A key comparison's reference value and degrees of equivalence. The input is that of `combine`.

    `method` is "dark", "weighted", "power-moderated" or "sceptical".

    >>> [round(degree.En, 3) for degree in equivalence([0.0, 5.0], [3.0, 4.0], method="weighted").unilateral]
    [-0.5, 0.5]
    """
    return _checked(key_comparison.equivalence(*load(values, uncertainties, **options), method))


@spelt_out
@usual_arithmetic()
def combine_groups(
    table: Any, by: str | Sequence[str], *, against: Predicted | None = None, **options: Unpack[Keywords]
) -> Combinations:
    """One combination for each value of the column or columns `by`.

    A group that cannot be combined has its error instead.
    """
    settings = settings_from(against=against, **options)
    groups = load_groups(table, by, settings)
    results = Combinations(by, settings, dict(groups))
    results.update(combine_each(groups, settings, lambda _, name, result: (name, result)))
    for result in results.values():
        if isinstance(result, Result):
            _checked(result)
    return results


@spelt_out
@usual_arithmetic()
def joint(
    table: Any, quantity: str | int, *, against: Mapping[str, Predicted] | None = None, **options: Unpack[Keywords]
) -> Joint:
    """Fit several quantities at once, from a file or a DataFrame.

    The column `quantity` says what each row measures: a name, or a sum such as "2 * a - b". `model` is "sceptical" or
    "weighted". Bounds, a prior of mu, thresholds and `external` are for one quantity, and are refused.
    `against` holds predictions, as {name: (value, u)}.
    """
    return _checked(joint_fit.joint(*joint_fit.load(table, quantity, against=against, **options), quantity))


def _checked(answer: Answer) -> Answer:
    for text in answer.data.source.warnings:
        warnings.warn(text, stacklevel=4)
    if not answer.ok:
        warnings.warn("The sampler failed its checks; see `.sampler.failures`.", SamplerWarning, stacklevel=4)
    return answer
