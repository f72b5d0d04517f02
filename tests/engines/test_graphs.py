"""The store of optimised graphs, and the way round a broken compiler."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from sceptical_cli.engines.nuts.libraries import load_pymc
from sceptical_cli.process.progress import Reporter


@pytest.fixture(autouse=True)
def _loaded():
    load_pymc()


def test_a_stored_graph_takes_new_data_and_stands_for_no_other_graph():
    import pytensor
    import pytensor.tensor as pt
    from sceptical_cli.engines.nuts.graphs.store import stored

    made = []

    def only_in_this_test(q, graph, mode):
        made.append(graph)
        return pytensor.function([q], graph, mode=mode)

    def value(data, power):
        q = pt.vector("q")
        graph = [pt.sum((q - pytensor.shared(np.array(data))) ** power)]
        return stored(q, graph, "FAST_COMPILE", only_in_this_test)(np.ones(len(data)))[0]

    folder = Path(pytensor.config.compiledir)
    try:
        assert value([12345.5, 3.0], 2) == approx(12344.5**2 + 4)
        assert value([2.0, 3.0, 4.0], 2) == approx(14) and len(made) == 1
        assert value([2.0, 3.0, 4.0], 4) == approx(98) and len(made) == 2
        for path in folder.glob("sceptical-only_in_this_test-*.graph"):
            assert np.float64(12345.5).tobytes() not in path.read_bytes()
            path.write_bytes(path.read_bytes()[:100])
        assert value([2.0, 3.0, 4.0], 2) == approx(14) and len(made) == 3
    finally:
        for path in folder.glob("sceptical-only_in_this_test-*.graph"):
            path.unlink()


def test_a_compiler_that_cannot_build_is_passed_over_with_a_note():
    import pymc as pm
    import pytensor
    from pytensor.link.c.exceptions import CompileError

    from sceptical_cli.engines.nuts.graphs.compiler import compiled
    from sceptical_cli.engines.nuts.target import mode

    def make():
        if pytensor.config.cxx:
            raise CompileError("fatal error: Python.h: No such file or directory")
        return mode()

    reporter, notes = Reporter(), []
    reporter.note = notes.append
    with pytensor.config.change_flags(cxx="g++"):
        assert compiled(make, pm.Model(), b"", reporter) == "NUMBA"
    assert "finds no Python.h" in notes[-1]
