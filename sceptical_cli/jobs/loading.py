"""From the options of a command, or the keywords of a function, to Settings and Measurements."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields
from decimal import Decimal
from numbers import Real
from typing import Any

from sceptical_cli import reading
from sceptical_cli.errors import UserError
from sceptical_cli.methods.relative import with_relative_sources
from sceptical_cli.numerics.precise import Precise
from sceptical_cli.question.measurements import Measurements
from sceptical_cli.question.presentation import ExternalError, Theory
from sceptical_cli.question.prior import choose_prior
from sceptical_cli.question.read_options import ReadOptions
from sceptical_cli.question.settings import Settings


def settings_from(**options: Any) -> Settings:
    """None means the default."""
    given = {name: value for name, value in options.items() if value is not None}
    for name in {"lower", "upper", "bias", "expand", "coverage_factor"} & given.keys():
        given[name] = _number(name, given[name])
    for name in {"above", "below", "mu_prior"} & given.keys():
        several = [given[name]] if isinstance(given[name], str | Real | Decimal) else given[name]
        given[name] = tuple(_number(name, value) for value in several)
    if len(given.get("mu_prior", "ab")) != 2:
        raise UserError("--mu-prior takes two numbers: the mean and the sd.")
    if "model" in given:
        given["model"], given["model_named"] = os.fspath(given["model"]), True
    if "external" in given:
        text = str(given["external"]).strip()
        given["external"] = ExternalError(_number("external", text.removesuffix("%")), text.endswith("%"))
    if "against" in given:
        given["against"] = _theories(given["against"])
    if "between" in given:
        given["between"] = str(given["between"])
    prior = choose_prior(**{name: given.pop(name, None) for name in ("prior", "delta", "lambda_", "sigma_r")})
    how = ReadOptions(**{option.name: given.pop(option.name) for option in fields(ReadOptions) if option.name in given})
    return Settings(prior=prior, reading=how, doubt=how.doubt, **given)


def _theories(given: Any) -> tuple[Theory, ...]:
    """From (value, u); or, for a joint fit, from {quantity: (value, u)}."""
    found = []
    for name, numbers in given.items() if isinstance(given, Mapping) else [(None, given)]:
        if isinstance(numbers, str) or not hasattr(numbers, "__len__") or len(numbers) != 2:
            raise UserError("--against takes two numbers: the predicted value, and its uncertainty or 0.")
        value, u = (_number("against", x) for x in numbers)
        found.append(Theory(value, u, name))
    return tuple(found)


def _number(name: str, value: object) -> Decimal:
    if isinstance(value, Precise):
        return value.decimal
    try:
        return reading.parse_number(str(value))
    except UserError as error:
        raise UserError(f"--{name.replace('_', '-')}: {error}") from None


def load(
    values: Any,
    uncertainties: Any = None,
    *,
    plus: Any = None,
    minus: Any = None,
    labels: Any = None,
    correlation: Any = None,
    covariance: Any = None,
    group: str | Sequence[str] | None = None,
    quantity: str | int | None = None,
    **options: Any,
) -> tuple[Measurements, Settings]:
    """Check the options and read the input. With `quantity`, relative sources are left to the joint fit."""
    matrices = {"correlation": correlation, "covariance": covariance}
    given = [name for name, matrix in matrices.items() if matrix is not None]
    if len(given) > 1:
        raise UserError(
            "--correlation and --covariance contradict each other: each gives the matrix. Give one of them."
        )
    is_table = reading.is_table(values)
    columns = {"plus": plus, "minus": minus} if is_table else {}
    settings = settings_from(matrix=given[0] if given else None, **columns, **options)
    matrix, pairs = None, None
    if settings.matrix:
        matrix, pairs = reading.open_matrix(matrices[settings.matrix], settings.matrix, settings.reading)
    if is_table:
        if uncertainties is not None or labels is not None:
            raise UserError(
                "A table holds its own uncertainties and labels. Name its columns with uncertainty= and label=."
            )
        data = _read(values, settings, group, quantity, pairs=pairs, matrix=matrix, covariance=covariance is not None)
    elif group is not None or settings.between is not None:
        keyword = "between" if group is None else "group"
        raise UserError(f"{keyword}= names a column, so it needs a file or a DataFrame.")
    elif pairs is not None:
        raise UserError("Correlations by source need a budget: a file or a DataFrame with a column for each source.")
    else:
        data = reading.from_arrays(
            values, uncertainties, plus=plus, minus=minus, labels=labels, options=settings.reading
        )
    if matrix is not None and not is_table:
        data = reading.with_matrix(data, matrix, covariance=covariance is not None, options=settings.reading)
    return (with_relative_sources(data, settings) if quantity is None else data), settings


def _read(table: Any, settings: Settings, group: Any, quantity: str | int | None, **correlations: Any) -> Measurements:
    """The column of --between is read as that of --group is."""
    if settings.between is None:
        return reading.read(table, settings.reading, group=group, quantity=quantity, **correlations)
    try:
        return reading.read(table, settings.reading, group=settings.between, **correlations)
    except UserError as error:
        raise UserError(str(error).replace("--group ", "--between ")) from None


def settings_for_groups(
    *, correlation: Any = None, covariance: Any = None, labels: Any = None, **options: Any
) -> Settings:
    for name, matrix in ("correlation", correlation), ("covariance", covariance):
        if matrix is not None:
            raise UserError(
                f"--by and --{name} contradict each other: --by takes each group alone. To fit correlated "
                f"quantities together, use sceptical joint FILE --quantity COL --{name} FILE."
            )
    if labels is not None:
        raise UserError("A table holds its own labels. Name their column with label=.")
    return settings_from(**options)


def load_groups(table: Any, by: str | Sequence[str], settings: Settings) -> list[tuple[str, Measurements | UserError]]:
    """The results of each group, or the error that it met."""
    if settings.between is not None:
        raise UserError(
            "--by and --between contradict each other: --by takes the groups for different quantities, and --between "
            "for one. Give one of them."
        )
    groups = []
    for name, data in reading.read_groups(table, by, settings.reading):
        try:
            groups.append((name, data if isinstance(data, UserError) else with_relative_sources(data, settings)))
        except UserError as error:
            groups.append((name, error))
    return groups
