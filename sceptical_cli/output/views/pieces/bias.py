"""The line that allows for a bias shared by all results."""

from __future__ import annotations

from typing import Any

from sceptical_cli.answers.bias import WithBias
from sceptical_cli.output.numbers import with_unit
from sceptical_cli.output.views.pieces import ratios, shared


def size(biased: WithBias, unit: str | None) -> str:
    scale = f"{biased.scale:.3g}"
    return f"{scale} in the logarithm" if biased.ratio else with_unit(scale, unit)


def document(biased: WithBias | None) -> dict[str, Any] | None:
    if biased is None:
        return None
    return {
        "scale": biased.scale,
        "median": biased.median,
        "u": biased.u,
        "interval": shared.interval_json(biased.level, biased.interval),
        "upper_limit": biased.upper_limit,
        "lower_limit": biased.lower_limit,
        "ratio": ratios.document(biased.ratio),
    }


def columns(biased: WithBias | None) -> dict[str, float | None]:
    """The last columns of a CSV row."""
    names = ("scale", "median", "u", "lower", "upper")
    values = (biased.scale, biased.median, biased.u, *biased.interval) if biased else (None,) * len(names)
    return {f"with_bias_{name}": value for name, value in zip(names, values, strict=True)}
