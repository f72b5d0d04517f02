"""Run a model file, built in or the user's own, and show an error in it with its file and line."""

from __future__ import annotations

import sys
import traceback
import types
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

import pymc as pm

from ... import bundled
from ...errors import UserError
from ...question.problem import Problem
from ...question.settings import Settings
from ..correlated.parts import Parts
from .model_data import ModelData, true_value


def path_of(settings: Settings) -> Path:
    return Path(settings.model) if settings.own_model else bundled.folder("models") / f"{settings.model}.py"


@contextmanager
def blamed_on(settings: Settings) -> Iterator[None]:
    """What goes wrong in here is the model file's doing, if the file is the user's."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if not settings.own_model or isinstance(error, ChildProcessError):
            raise
        name = str(path_of(settings))
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == name]
        message = str(error).strip().split("\n")[0]
        if isinstance(error, SyntaxError) and error.filename == name:
            lines, message = [error.lineno], error.msg
        place = f"{name}, line {lines[-1]}" if lines else name
        kind = "" if isinstance(error, UserError) else f"{type(error).__name__}: "
        raise UserError(f"{place}: {kind}{message}") from error


def build(settings: Settings, problem: Problem, parts: Parts) -> tuple[pm.Model, ModelData]:
    path = path_of(settings)
    module = types.ModuleType("sceptical_model")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    with redirect_stdout(sys.stderr):  # standard output is for results
        exec(compile(path.read_bytes(), str(path), "exec", dont_inherit=True), module.__dict__)
        if not callable(getattr(module, "build", None)):
            raise UserError("it has no function build(mu, data). Start from a copy of models/sceptical.py.")
        with pm.Model(coords={"result": range(problem.n), "block": range(len(parts.blocks))}) as model:
            mu, data = true_value(problem), ModelData(problem, parts, settings.prior)
            module.build(mu, data)
    data.check_used(model)
    if model.discrete_value_vars:
        raise UserError(f"NUTS cannot sample the discrete variable {model.discrete_value_vars[0].name}. Sum it out.")
    return model, data
