"""Run a model file, built in or the user's own, and show an error in it with its file and line."""

from __future__ import annotations

import sys
import traceback
import types
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pymc as pm

from sceptical_cli.engines.family import Factors, Family
from sceptical_cli.engines.nuts.graphs.host import printing_to
from sceptical_cli.engines.nuts.model_data import FREE_MU, ModelData, Tensor, true_value
from sceptical_cli.engines.parts import Parts
from sceptical_cli.errors import UserError
from sceptical_cli.question.design import JointProblem
from sceptical_cli.question.prior import Prior
from sceptical_cli.question.problem import Problem


@contextmanager
def blamed_on(family: Family) -> Iterator[None]:
    """What goes wrong in here is the model file's doing, if the file is the user's."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if family.built_in or isinstance(error, ChildProcessError | MemoryError):
            raise
        name = str(family.file)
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
            mu = _measured(problem) if isinstance(problem, JointProblem) else true_value(problem)
            data = ModelData(problem, parts, prior)
            module.build(mu, data)
    data.check_used(model)
    if model.discrete_value_vars:
        raise UserError(f"NUTS cannot sample the discrete variable {model.discrete_value_vars[0].name}. Sum it out.")
    return model, data


def _measured(problem: JointProblem) -> Tensor:
    """The true value of what each result measures, with a flat prior on the unknowns."""
    design = pm.Data("data_design", problem.design)
    unknowns = pm.Deterministic("mu", pm.Flat(FREE_MU, shape=design.shape[1]))
    pm.Potential("mu_prior", pm.math.zeros(()))
    return (design * unknowns).sum(axis=1)


def declared(family: Family, model: pm.Model, data: ModelData) -> Family:
    """Hold a built-in model to what it declares. A user's file declares its factors by the names of docs/models.md."""
    free = {variable.name for variable in model.free_RVs[1:]} - {"omega_source"}
    if not family.built_in:
        return replace(family, factors=_factors_of(model, data, free))
    factors = {"omega"} if family.factors else set()
    if family.factors == "each" and data.n_shared:
        factors.add("omega_shared")
    if not factors <= free or (family.only_factors and free != factors):
        raise UserError(
            f"{family.file} has the variables {sorted(free)}, but its family declares {sorted(factors)}"
            f"{' and no others' if family.only_factors else ''}. Mend `factors` or `only_factors` there."
        )
    return family


def _factors_of(model: pm.Model, data: ModelData, free: set[str]) -> Factors:
    def size(name: str) -> int:
        positive = name in free and model.rvs_to_values[model[name]].name.endswith("_log__")
        return int(model[name].size.eval(mode="FAST_COMPILE")) if positive else 0

    if size("omega") == data.n:
        return "each" if size("omega_shared") == data.n_shared else "own"
    return "common" if size("omega") == 1 else None
