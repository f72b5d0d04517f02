"""Keep an optimised graph for later runs. PyTensor keeps only machine code, and would optimise afresh every time.

The file is named after the whole graph as it was before, so it can stand for no other. It holds none of the data.
"""

from __future__ import annotations

import hashlib
import io
import os
import pickle
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pymc as pm
import pytensor
from pytensor.compile.mode import Mode, get_mode
from pytensor.graph.basic import Constant
from pytensor.graph.traversal import graph_inputs

from sceptical_cli.engines.nuts.model_data import Tensor
from sceptical_cli.version import __version__

Function = Callable[[np.ndarray], list[np.ndarray]]
Maker = Callable[[Tensor, list[Tensor], str | None], Function]


def stored(q: Tensor, graph: list[Tensor], mode: str | None, make: Maker) -> Function:
    """make(q, graph, mode), which must compile a function of q from these alone, or its like from the store."""
    leaves = list(graph_inputs(graph))
    linker = get_mode(mode).linker.clone(allow_gc=False)  # keeping its few small arrays is quicker
    name = f"sceptical-{make.__name__}-{_name(graph, leaves, type(linker).__name__)}.graph"
    path = Path(pytensor.config.compiledir, name)

    def from_store() -> Function:
        outputs = _read(path.read_bytes(), leaves)
        return pytensor.function([q], outputs, mode=Mode(linker, None), accept_inplace=True, trust_input=True)

    with suppress(Exception):  # whatever is wrong with the file, it is made again
        return from_store()
    function = make(q, graph, mode)
    with suppress(Exception):  # the store only saves time
        content = _written(function, leaves)
        with tempfile.NamedTemporaryFile(dir=path.parent, prefix=path.name, delete=False) as file:
            file.write(content)
        os.replace(file.name, path)
        return from_store()  # now too, or Numba would compile again in the next run
    return function


def _name(graph: list[Tensor], leaves: list[Tensor], linker: str) -> str:
    constants = [np.asarray(leaf.data).tolist() for leaf in leaves if isinstance(leaf, Constant)]
    flags = pytensor.config.cxx, os.environ.get("PYTENSOR_FLAGS")
    versions = __version__, pm.__version__, pytensor.__version__, np.__version__
    text = pytensor.dprint(graph, print_type=True, file="str")
    return hashlib.sha256(f"{text} {constants} {linker} {flags} {versions}".encode()).hexdigest()[:32]


def _written(function: Any, leaves: list[Tensor]) -> bytes:
    """q and the data are written as their places among the leaves."""
    optimised, given = function.maker.fgraph, [each.variable for each in function.maker.inputs]
    places = {id(copy): leaves.index(leaf) for copy, leaf in zip(optimised.inputs, given, strict=True)}

    class Writer(pickle.Pickler):
        def persistent_id(self, thing: Any) -> int | None:
            return places.get(id(thing))

    out = io.BytesIO()
    Writer(out).dump(optimised.outputs)
    return out.getvalue()


def _read(content: bytes, leaves: list[Tensor]) -> list[Tensor]:
    class Reader(pickle.Unpickler):
        def persistent_load(self, place: int) -> Tensor:
            return leaves[place]

    return Reader(io.BytesIO(content)).load()
