"""Spare a short-lived worker the import of libraries that it will never use.

A stand-in has every name that is asked of it, so imports succeed. To call one raises `Missed`: it can give no answer.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


class Missed(RuntimeError):
    """The library was needed after all."""


def stand_in_for(libraries: Iterable[str]) -> None:
    sys.meta_path.insert(0, _Finder([name for name in libraries if name not in sys.modules]))


class _Name(type):
    """A class, so that it may stand in an annotation or in isinstance(), which no object passes."""

    def __getattr__(cls, name: str) -> Any:
        return _member(cls.__name__, name)

    def __call__(cls, *args: Any, **keywords: Any) -> Any:
        if cls.__name__ == "arviz.data.base.requires":  # a decorator, which PyMC 5 uses as it loads
            return lambda function: function
        raise Missed(f"{cls.__name__} was called in a worker that does without it. Try --cores 1.")


def _member(owner: str, name: str) -> Any:
    if name == "__all__":
        return ()
    if name.startswith("__"):
        raise AttributeError(name)
    return _Name(f"{owner}.{name}", (), {})


class _Finder:
    def __init__(self, libraries: list[str]) -> None:
        self.prefixes = tuple(f"{name}." for name in libraries)

    def find_spec(self, name: str, *place: Any) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader, is_package=True) if f"{name}.".startswith(self.prefixes) else None

    def create_module(self, spec: ModuleSpec) -> None:
        """None asks for the usual kind."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = lambda name: _member(module.__name__, name)
