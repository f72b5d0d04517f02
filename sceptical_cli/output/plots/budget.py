"""The uncertainty of BLUE, source by source."""

from __future__ import annotations

from ...question.measurements import Measurements
from ..numbers import Style
from .canvas import Figure


def plot(data: Measurements, style: Style) -> Figure:
    raise NotImplementedError
