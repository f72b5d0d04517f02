"""The keywords of the Python functions, which are the commands' options. They are listed here once, for all of them."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from decimal import Decimal
from typing import Any, TypedDict, TypeVar, get_type_hints

from sceptical_cli.question.prior import Prior
from sceptical_cli.question.read_options import Sources
from sceptical_cli.question.settings import Settings

Number = float | Decimal | str
Column = str | int  # its title, or its number from 1
Predicted = Sequence[Number]  # a value and its standard uncertainty
Function = TypeVar("Function", bound=Callable[..., Any])


class Keywords(TypedDict, total=False):
    labels: Iterable[Any] | None
    plus: Any  # with arrays the upward errors; with a table their columns
    minus: Any
    correlation: Any
    covariance: Any
    budget: bool
    shared: Sources  # "SOURCE" or "SOURCE=RHO", several of them, or {source: rho or None}
    doubt: Sources  # the same, with EPS for RHO
    relative: Column | Iterable[Column] | None  # sources, or "all"
    fixed: Column | Iterable[Column] | None
    part: str | Iterable[str] | Mapping[str, str | Iterable[str]] | None  # "NAME=SOURCE,SOURCE", or {name: sources}
    symmetrise: bool
    log: bool | None
    model: str | os.PathLike[str]
    prior: str | Prior | None
    delta: float | None
    lambda_: float | None
    sigma_r: float | None
    lower: Number | None
    upper: Number | None
    mu_prior: Sequence[Number] | None
    bias: Number | None
    external: Number | None  # a size, or a text such as "1%"
    expand: Number | None
    sort: str | None  # "value", "uncertainty" or "label"
    above: Number | Iterable[Number]
    below: Number | Iterable[Number]
    level: float
    value: Column | None
    uncertainty: Column | Iterable[Column] | None
    label: Column | None
    exclude: Column | Iterable[Column] | None
    coverage_factor: Number | None
    unit: str | None
    decimal: str | None
    sheet: Column | None
    interval: Sequence[Column] | None
    uncertainty_as: str | None
    include: Column | None
    lines: str | Sequence[int] | None
    skip_incomplete: bool
    delimiter: str | None
    encoding: str | None
    engine: str
    seed: int
    draws: int
    tune: int
    chains: int
    target_accept: float
    jump: bool
    cores: int | None


def spelt_out(function: Function) -> Function:
    """Make help() and notebooks show each keyword with its type and default, as `Unpack[Keywords]` does in editors."""
    signature = inspect.signature(function, eval_str=True)
    defaults = asdict(Settings()) | {"prior": None, "budget": False, "symmetrise": False, "skip_incomplete": False}
    own = [parameter for parameter in signature.parameters.values() if parameter.kind != parameter.VAR_KEYWORD]
    shared = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=defaults.get(name), annotation=kind)
        for name, kind in get_type_hints(Keywords).items()
    ]
    function.__signature__ = signature.replace(parameters=own + shared)  # type: ignore[attr-defined]
    return function
