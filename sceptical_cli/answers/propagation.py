"""Quoted answers as numbers of `uncertainties` or `gvar`, ready to be propagated. Both libraries are optional."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from types import ModuleType
from typing import Any

import numpy as np

from sceptical_cli.answers.quote import Quote
from sceptical_cli.errors import UserError


def ufloats(quotes: Sequence[Quote], correlation: np.ndarray) -> list[Any]:
    library = _library("uncertainties")
    numbers = library.correlated_values_norm(list(zip(*_checked(quotes, correlation), strict=True)), correlation)
    exp = _library("uncertainties.umath").exp
    return [exp(x) if quote.data.log else x for x, quote in zip(numbers, quotes, strict=True)]


def gvars(quotes: Sequence[Quote], correlation: np.ndarray) -> list[Any]:
    library = _library("gvar")
    values, u = _checked(quotes, correlation)
    numbers = library.gvar(values, correlation * np.outer(u, u))
    return [library.exp(x) if quote.data.log else x for x, quote in zip(numbers, quotes, strict=True)]


def _checked(quotes: Sequence[Quote], correlation: np.ndarray) -> tuple[list[float], list[float]]:
    values, errors = [], []
    for quote in quotes:
        if quote.value is None or quote.u is None:
            raise UserError(
                f"{quote.quantity or 'The answer'} has separated modes, which no value ± u can stand for. Propagate "
                "each of the quote's `modes`."
            )
        values.append(float(quote.value))
        errors.append(float(quote.u))
    if np.isnan(correlation).any():
        raise UserError("The tails are too heavy for a covariance to exist. Propagate the draws in `idata`.")
    return values, errors


def _library(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        raise ImportError(f"This needs an optional library: pip install {name}") from error
