"""A part of an answer that costs time, and that few outputs need."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Generic, TypeVar

from sceptical_cli.numerics.arithmetic import usual_arithmetic

Value = TypeVar("Value")


class Lazy(Generic[Value]):
    """Made when first asked for, once for all copies of the answer. `make` must be picklable, as answers are."""

    def __init__(self, make: Callable[[], Value]) -> None:
        self.make = make

    @cached_property
    @usual_arithmetic()
    def value(self) -> Value:
        return self.make()
