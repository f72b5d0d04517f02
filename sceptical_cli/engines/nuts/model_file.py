"""Run a model file, built in or the user's own, and show an error in it with its file and line."""

from __future__ import annotations

import sys
import traceback
import types
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pymc as pm

from sceptical_cli.engines.correlated.parts import Parts
from sceptical_cli.engines.models import Model
from sceptical_cli.engines.nuts.graphs.host import printing_to
from sceptical_cli.engines.nuts.model_data import ModelData, true_value
from sceptical_cli.errors import UserError
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem


@contextmanager
def blamed_on(model: Model) -> Iterator[None]:
    """What goes wrong in here is the model file's doing, if the file is the user's."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if model.built_in or isinstance(error, ChildProcessError):
            raise
        name = str(model.file)
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == name]
        message = str(error).strip().split("\n")[0]
        if isinstance(error, SyntaxError) and error.filename == name:
            lines, message = [error.lineno], error.msg
        place = f"{name}, line {lines[-1]}" if lines else name
        kind = "" if isinstance(error, UserError) else f"{type(error).__name__}: "
        raise UserError(f"{place}: {kind}{message}") from error


def build(path: Path, problem: Problem, parts: Parts, prior: Prior) -> tuple[pm.Model, ModelData]:
    module = types.ModuleType("sceptical_model")
    module.__file__ = str(path)
    with printing_to(sys.stderr):
        sys.modules[module.__name__] = module  # dataclasses and pickle look for it there
        exec(compile(path.read_bytes(), str(path), "exec", dont_inherit=True), module.__dict__)
        if not callable(getattr(module, "build", None)):
            raise UserError("it has no function build(mu, data). Start from a copy of models/sceptical.py.")
        coords = {"result": range(problem.n), "block": range(len(parts.blocks))}
        with pm.Model(coords=coords, model=None) as model:  # None: it is no part of a model that the host has open
            mu, data = true_value(problem), ModelData(problem, parts, prior)
            module.build(mu, data)
    data.check_used(model)
    if model.discrete_value_vars:
        raise UserError(f"NUTS cannot sample the discrete variable {model.discrete_value_vars[0].name}. Sum it out.")
    return model, data
