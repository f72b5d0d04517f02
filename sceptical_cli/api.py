"""The commands as Python functions. Keywords are their options, with _ for -, and lambda_ for --lambda."""

from __future__ import annotations

import os
import warnings
from typing import Any, TypeVar

from . import reading
from .answers.result import Result
from .errors import SamplerWarning, UserError
from .jobs import combination, comparison, sensitivity
from .jobs.comparison import Comparison
from .jobs.sensitivity import Sensitivity
from .question.measurements import Measurements
from .question.settings import Settings

Answer = TypeVar("Answer", Result, Comparison, Sensitivity)


def combine(values: Any, uncertainties: Any = None, **options: Any) -> Result:
    """Combine the results in a file or a DataFrame, or those given as arrays.

    Arrays take `uncertainties`, or `plus` and `minus`, and `labels`. `correlation` and `covariance` take a file, an
    array or a DataFrame. Nothing is written: see `save`. Bad input raises UserError.

    >>> round(combine([1.0, 3.0], [1.0, 1.0], model="weighted", engine="exact").mu.mean, 9)
    2.0
    """
    return _checked(combination.combine(*load(values, uncertainties, **options)))


def compare(values: Any, uncertainties: Any = None, *, group: str | None = None, **options: Any) -> Comparison:
    """The usual methods beside the sceptical one. The input is that of `combine`."""
    return _checked(comparison.compare(*load(values, uncertainties, group=group, **options), group=group))


def check(values: Any, uncertainties: Any = None, **options: Any) -> Sensitivity:
    """The combination without each result in turn, and under other priors. The input is that of `combine`."""
    return _checked(sensitivity.check(*load(values, uncertainties, **options)))


def combine_groups(table: Any, by: str, **options: Any) -> dict[str, Result | UserError]:
    """One combination for each value of the column `by`. A group that cannot be combined has its error instead."""
    settings = Settings.from_options(**options)
    results: dict[str, Result | UserError] = {}
    for name, data in reading.read_groups(table, by, settings.reading):
        try:
            if isinstance(data, UserError):
                raise data
            results[name] = _checked(combination.combine(data, settings, brief=True))
        except UserError as error:
            results[name] = error
    return results


def load(
    values: Any,
    uncertainties: Any = None,
    *,
    plus: Any = None,
    minus: Any = None,
    labels: Any = None,
    correlation: Any = None,
    covariance: Any = None,
    group: str | None = None,
    **options: Any,
) -> tuple[Measurements, Settings]:
    """Check the options and read the input."""
    matrices = {"correlation": correlation, "covariance": covariance}
    given = [name for name, matrix in matrices.items() if matrix is not None]
    if len(given) > 1:
        raise UserError(
            "--correlation and --covariance contradict each other: each gives the matrix. Give one of them."
        )
    is_table = isinstance(values, str | os.PathLike) or hasattr(values, "columns")
    columns = {"plus": plus, "minus": minus} if is_table else {}
    settings = Settings.from_options(matrix=given[0] if given else None, **columns, **options)
    if is_table:
        if uncertainties is not None or labels is not None:
            raise UserError(
                "A table holds its own uncertainties and labels. Name its columns with uncertainty= and label=."
            )
        data = reading.read(values, settings.reading, group=group)
    elif group is not None:
        raise UserError("group= names a column, so it needs a file or a DataFrame.")
    else:
        data = reading.from_arrays(
            values, uncertainties, plus=plus, minus=minus, labels=labels, options=settings.reading
        )
    if settings.matrix:
        matrix = matrices[settings.matrix]
        data = reading.with_matrix(data, matrix, covariance=covariance is not None, options=settings.reading)
    return data, settings


def _checked(answer: Answer) -> Answer:
    for text in answer.data.source.warnings:
        warnings.warn(text, stacklevel=3)
    if not answer.ok:
        warnings.warn("The sampler failed its checks; see `.sampler.failures`.", SamplerWarning, stacklevel=3)
    return answer
