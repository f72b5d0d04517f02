"""Compile a model: once for all runs, and with Numba where the C++ compiler is missing or broken."""

from __future__ import annotations

import hashlib
import io
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import pymc as pm
import pytensor
from pytensor.graph.traversal import ancestors

from sceptical_cli.engines.nuts.graphs.host import printing_to
from sceptical_cli.process.locks import locked
from sceptical_cli.process.progress import Reporter
from sceptical_cli.version import __version__

Functions = TypeVar("Functions")
_FALLBACK = "The C++ compiler {} cannot build here{}, so Numba compiles the model instead."


def compiled(make: Callable[[], Functions], model: pm.Model, source: bytes, reporter: Reporter) -> Functions:
    """make(), which compiles the model. It is entered, or PyMC would take `check_bounds` from a model of the host's."""
    cxx = pytensor.config.cxx
    with _first_time(stamp(model, source), reporter), model, printing_to(io.StringIO()):
        # PyTensor itself drops, without a word, a compiler that does not even start.
        if not cxx and "cxx" not in os.environ.get("PYTENSOR_FLAGS", "") and (found := shutil.which("g++")):
            reporter.note(_FALLBACK.format(found, ""))
        try:
            return make()
        except Exception as error:
            from pytensor.link.c.exceptions import CompileError  # it loads setuptools, which is slow

            if not isinstance(error, CompileError):
                raise
            reporter.note(_FALLBACK.format(cxx, " (it finds no Python.h)" if "Python.h" in str(error) else ""))
        with pytensor.config.change_flags(cxx=""):
            return make()


def stamp(model: pm.Model, source: bytes) -> str:
    """A name for what is compiled. One file gives several graphs: with correlations, with degrees of freedom."""
    nodes = ancestors([*model.basic_RVs, *model.potentials, *model.deterministics])
    graph = [(str(node.owner.op) if node.owner else "", str(node.type)) for node in nodes]
    identity = f"{graph} {__version__} {pm.__version__} {pytensor.__version__} {pytensor.config.cxx}"
    return f"sceptical-{hashlib.sha256(source + identity.encode()).hexdigest()[:16]}.done"


@contextmanager
def _first_time(name: str, reporter: Reporter) -> Iterator[None]:
    """The first time that a model is compiled, say so, and keep other runs waiting until the cache is filled."""
    folder = Path(pytensor.config.compiledir)
    if not (folder / name).exists():
        reporter.note("Compiling the model. This takes up to a minute, once; later runs reuse it for any data.")
        with locked(folder):
            if not (folder / name).exists():
                yield
                (folder / name).touch()
                return
    yield
