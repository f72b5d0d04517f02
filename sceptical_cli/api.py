"""The commands as Python functions. Keywords are their options, with _ for -, and lambda_ for --lambda."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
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
from sceptical_cli.jobs.loading import load, load_groups, settings_for_groups
from sceptical_cli.jobs.sensitivity import Sensitivity
from sceptical_cli.jobs.tension import with_tension
from sceptical_cli.numerics.arithmetic import usual_arithmetic
from sceptical_cli.question.keywords import ForCheck, ForCombine, ForCompare, ForEquivalence, ForGroups, ForJoint
from sceptical_cli.question.signatures import spelt_out

Answer = TypeVar("Answer", Result, Comparison, Sensitivity, Equivalence, Joint)


@spelt_out
@usual_arithmetic()
def combine(values: Any, uncertainties: Any = None, **options: Unpack[ForCombine]) -> Result:
    """Combine results into one answer, the `quote` of the Result. Nothing is written: see `save`.

    Bad input raises UserError.

    >>> round(combine([1.0, 3.0], [1.0, 1.0], model="weighted", engine="exact").quote.value, 9)
    2.0

    Parameters
    ----------
    values
        A path or a table that holds the results; or their values, as an array.
    uncertainties
        With an array of values, their standard uncertainties.
    """
    return _checked(combination.combine(*load(values, uncertainties, **options), then=with_tension))


@overload
def compare(
    values: Any,
    uncertainties: Any = None,
    *,
    group: str | Sequence[str] | None = None,
    method: str | Iterable[str] | None = None,
    **options: Unpack[ForCompare],
) -> Comparison: ...
@overload
def compare(
    values: Any, *, by: str | Sequence[str], method: str | Iterable[str] | None = None, **options: Unpack[ForCompare]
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
    **options: Unpack[ForCompare],
) -> Comparison | Comparisons:
    """The usual methods beside the sceptical one.

    Parameters
    ----------
    values
        A path or a table that holds the results; or their values, as an array.
    uncertainties
        With an array of values, their standard uncertainties.
    group
        A column of groups, to show what averaging each group first would do.
    by
        A column, or several. The answer is then a dict of each group's comparison, or else its error.
    method
        The names of the methods wanted; by default all.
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
def check(values: Any, uncertainties: Any = None, **options: Unpack[ForCheck]) -> Sensitivity:
    """The combination without each result in turn, under other priors, and with other correlations.

    Parameters
    ----------
    values
        A path or a table that holds the results; or their values, as an array.
    uncertainties
        With an array of values, their standard uncertainties.
    """
    return _checked(sensitivity.check(*load(values, uncertainties, **options)))


@spelt_out
@usual_arithmetic()
def equivalence(
    values: Any, uncertainties: Any = None, *, method: str = "dark", **options: Unpack[ForEquivalence]
) -> Equivalence:
    """A key comparison's reference value and degrees of equivalence.

    >>> [round(degree.En, 3) for degree in equivalence([0.0, 5.0], [3.0, 4.0], method="weighted").unilateral]
    [-0.5, 0.5]

    Parameters
    ----------
    values
        A path or a table that holds the results; or their values, as an array.
    uncertainties
        With an array of values, their standard uncertainties.
    method
        Of the reference value: "dark", "weighted", "power-moderated" or "sceptical".
    """
    return _checked(key_comparison.equivalence(*load(values, uncertainties, **options), method))


@spelt_out
@usual_arithmetic()
def combine_groups(table: Any, by: str | Sequence[str], **options: Unpack[ForGroups]) -> Combinations:
    """One combination for each group, in a dict. A group that cannot be combined has its error instead.

    Parameters
    ----------
    table
        A path or a table that holds the results.
    by
        The column whose values name the groups, or several.
    """
    settings = settings_for_groups(**options)
    groups = load_groups(table, by, settings)
    results = Combinations(by, settings, dict(groups))
    results.update(combine_each(groups, settings, lambda _, name, result: (name, result)))
    for result in results.values():
        if isinstance(result, Result):
            _checked(result)
    return results


@spelt_out
@usual_arithmetic()
def joint(table: Any, quantity: str | int, **options: Unpack[ForJoint]) -> Joint:
    """Fit several quantities at once.

    Parameters
    ----------
    table
        A path or a table that holds the results.
    quantity
        The column that says what each row measures: a name, or a sum such as "2 * a - b".
    """
    return _checked(joint_fit.joint(*joint_fit.load(table, quantity, **options), quantity))


def _checked(answer: Answer) -> Answer:
    for text in answer.data.source.warnings:
        warnings.warn(text, stacklevel=5)
    if not answer.ok:
        warnings.warn("The sampler failed its checks; see `.sampler.failures`.", SamplerWarning, stacklevel=5)
    return answer
