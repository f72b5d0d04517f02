"""An axis for mu that stays legible for 1e-34 and for 17 digits."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from sceptical_cli.numerics.precise import WIDE, Frame, Precise, as_decimal, difference
from sceptical_cli.output.page import shorten
from sceptical_cli.output.plots.canvas import GREY, Axes, ticker
from sceptical_cli.output.views.pieces import ratios
from sceptical_cli.question.measurements import Measurements

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_DIGITS = 1e5  # of a tick, beyond the span of the axis
_LARGEST_LOG = 200.0  # of a ratio on an axis


@dataclass(frozen=True)
class Axis:
    """The plotted coordinate is (mu - offset) / 10^power."""

    offset: Decimal
    power: int
    limits: tuple[float, float]
    name: str
    unit: str | None

    @classmethod
    def over(cls, places: Iterable[Any], data: Measurements, name: str | None = None) -> Axis:
        """Wide enough for these places, with a margin."""
        exact = [as_decimal(place) for place in places]
        low, high = min(exact), max(exact)
        span = difference(high, low) or float(data.included[0].plus)
        size, offset = float(max(abs(low), abs(high))) or span, Decimal(0)
        if size > _MOST_DIGITS * span:
            offset = low.quantize(Decimal(1).scaleb(math.ceil(math.log10(span))), context=WIDE)
            size = span
        power = 0 if 1e-2 <= size < 1e5 else math.floor(math.log10(size))
        ends = [(difference(end, offset) + sign * 0.04 * span) / 10.0**power for end, sign in ((low, -1), (high, 1))]
        if data.log:
            name = f"{name}, in the logarithm" if name else f"μ = ln({shorten(data.quantity or ratios.each(data), 40)})"
        name = name or shorten(data.quantity or "μ", 40)
        return cls(offset, power, (ends[0], ends[1]), name, None if data.log else data.unit)

    @staticmethod
    def of_mu(places: Iterable[Any], data: Measurements) -> Axis:
        """For values of mu itself. Logarithms are shown as ratios, unless the ticks of those could not be read."""
        linear = Axis.over(places, data)
        low, high = (float(linear.offset) + end * linear.step for end in linear.limits)
        if not data.log or high - low < 1e-3 or max(-low, high) > _LARGEST_LOG:
            return linear
        name = shorten(data.quantity or ratios.each(data), 40)
        return RatioAxis(Decimal(0), 0, (math.exp(low), math.exp(high)), name, data.unit)

    def dress(self, axes: Axes, ticks: int) -> None:
        """Make it the x axis, with about that many ticks."""
        axes.set_xlim(self.limits)
        axes.locator_params(axis="x", nbins=ticks)

    def around(self, mu: float | Decimal, offsets: np.ndarray) -> np.ndarray:
        """The places of mu + offsets."""
        return self.place(mu) + offsets / self.step

    @property
    def step(self) -> float:
        return 10.0**self.power

    def place(self, mu: float | Decimal) -> float:
        return difference(mu, self.offset) / self.step

    def scaled(self, x: np.ndarray, frame: Frame) -> np.ndarray:
        return self.place(frame.origin) + x * (float(frame.scale) / self.step)

    def grid(self, frame: Frame, count: int = 600) -> np.ndarray:
        """Even points across the axis, in the frame's units."""
        return (np.linspace(*self.limits, count) - self.place(frame.origin)) * (self.step / float(frame.scale))

    @property
    def units(self) -> str:
        factor = f"10{str(self.power).translate(_SUPERSCRIPTS)}" if self.power else ""
        unit = shorten(self.unit or "", 40)
        return (" × " if unit[:1].isdigit() else " ").join(filter(None, [factor, unit]))

    @property
    def label(self) -> str:
        name = self.name
        if self.offset:
            name += f" {'−' if self.offset > 0 else '+'} {Precise(self.offset.copy_abs())}"
            name += f" {shorten(self.unit, 40)}" if self.unit and self.power and not self.unit[0].isdigit() else ""
        return f"{name}  ({self.units})" if self.units else name

    @property
    def density_label(self) -> str:
        return f"density (per {self.units})" if 0 < len(self.units) < 18 else "probability density"


class RatioAxis(Axis):
    """The plotted coordinate is exp(mu), on a logarithmic scale. Densities stay those of mu."""

    def place(self, mu: float | Decimal) -> float:
        return float(self.around(mu, np.zeros(())))

    def around(self, mu: float | Decimal, offsets: np.ndarray) -> np.ndarray:
        return np.exp(np.clip(float(mu) + offsets, -2 * _LARGEST_LOG, 2 * _LARGEST_LOG))

    def scaled(self, x: np.ndarray, frame: Frame) -> np.ndarray:
        return self.around(frame.origin, x * float(frame.scale))

    def grid(self, frame: Frame, count: int = 600) -> np.ndarray:
        low, high = np.log(self.limits)
        return (np.linspace(low, high, count) - float(frame.origin)) / float(frame.scale)

    def dress(self, axes: Axes, ticks: int) -> None:
        low, high = self.limits
        axes.set(xscale="log", xlim=self.limits)
        locator: ticker.Locator = ticker.MaxNLocator(ticks, steps=[1, 2, 5, 10])
        if high > 5 * low:
            locator = ticker.LogLocator(subs=(1, 2, 5) if high < 2.8**ticks * low else (1,), numticks=ticks + 3)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_locator(ticker.NullLocator())
        if low < 1 < high and not self.unit:
            axes.axvline(1, color=GREY, linewidth=0.6, zorder=0)

    @property
    def density_label(self) -> str:
        return "density of the logarithm, μ"
