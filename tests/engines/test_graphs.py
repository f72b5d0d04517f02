"""Compiling a model's graph."""

import importlib
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import sceptical_cli
from sceptical_cli.engines.nuts.libraries import load_pymc
from sceptical_cli.process.progress import Reporter


@pytest.fixture(autouse=True)
def _loaded():
    load_pymc()


def test_a_gradient_that_is_held_stays_held():
    """Of x² with one factor held, it is x. The likelihood of correlated results holds its factorisation so."""
    import pymc as pm
    from pytensor.gradient import disconnected_grad

    from sceptical_cli.engines.nuts.graphs.target import Target

    with pm.Model() as model:
        x = pm.Flat("x")
        pm.Potential("square", pm.Data("data_loadings", 1.0) * x * disconnected_grad(x))
    logp, gradient = Target(model, {}).logp_and_gradient(np.array([3.0]))
    assert (logp, *gradient) == approx((9, 3))


def test_a_compiler_that_cannot_build_is_passed_over_with_a_note():
    import pymc as pm
    import pytensor
    from pytensor.link.c.exceptions import CompileError

    from sceptical_cli.engines.nuts.graphs.compiler import compiled
    from sceptical_cli.engines.nuts.graphs.target import mode

    def make():
        if pytensor.config.cxx:
            raise CompileError("fatal error: Python.h: No such file or directory")
        return mode()

    reporter, notes = Reporter(), []
    reporter.note = notes.append
    with pytensor.config.change_flags(cxx="g++"):
        assert compiled(make, pm.Model(), b"", reporter) == "NUMBA"
    assert "finds no Python.h" in notes[-1]


def test_what_is_imported_from_pymc_is_in_its_all():
    source = "".join(path.read_text("utf-8") for path in Path(sceptical_cli.__file__).parent.rglob("*.py"))
    imports = re.findall(r"from (pymc[\w.]*) import (.*)", source)
    assert imports
    for module, names in imports:
        assert {name.split()[0] for name in names.split(",")} <= set(importlib.import_module(module).__all__)
