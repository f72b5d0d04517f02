"""Turn a model's graph and its chains into `Draws`, which need no PyMC."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.pytensorf import compile as compile_graph

from sceptical_cli.engines.draws import Draws
from sceptical_cli.engines.family import Family
from sceptical_cli.engines.nuts.chain import Chain
from sceptical_cli.engines.nuts.graphs.positions import Probe
from sceptical_cli.engines.nuts.graphs.target import Target, mode
from sceptical_cli.engines.nuts.model_data import ModelData
from sceptical_cli.engines.parts import Parts
from sceptical_cli.engines.pointwise.terms import Normal, Term
from sceptical_cli.question.problem import Problem
from sceptical_cli.question.settings import Settings

Values = dict[str, np.ndarray]  # by name; axes: chain, draw, the variable's own


class Recorder:
    """All that must be compiled is compiled here. A built-in model needs only its `target`."""

    def __init__(self, family: Family, graph: pm.Model, data: ModelData, settings: Settings) -> None:
        self.family, self.graph, self.data, self.settings = family, graph, data, settings
        self.inputs = [graph["mu"], *graph.free_RVs[1:]]
        reported = {*graph.free_RVs, *graph.deterministics}
        given = {key: pt.as_tensor(x) for key, x in data.arguments.items() if x is not None}
        # Each argument of data.observe() is a constant, a variable that is reported anyway, or recorded under a name
        # with a slash, which PyMC allows no variable.
        self.constants = {key: x.data for key, x in given.items() if isinstance(x, pt.TensorConstant)}
        self.names = {key: x.name if x in reported else f"/{key}" for key, x in given.items()}
        hidden = {f"/{key}": x for key, x in given.items() if x not in reported and key not in self.constants}
        for variable in graph.observed_RVs:
            hidden[f"/logp/{variable.name}"] = pm.logp(variable, graph.rvs_to_values[variable], warn_rvs=False)
        self.target = Target(graph, hidden, built_in=family.built_in)

        self.unmarked: list[str] = []
        self.observed: dict[str, tuple[np.ndarray, bool]] = {}
        if not family.built_in:
            probe = Probe(graph, data, self._some_point())
            self.unmarked = probe.unmarked()
            for variable in graph.observed_RVs:
                value = graph.rvs_to_values[variable]
                self.observed[variable.name] = probe.both(value)[0].astype(value.dtype), probe.is_position(value)
        self.simulators: dict[str, Callable[..., np.ndarray]] = {}
        self.undrawn: dict[str, str] = {}
        for k, variable in enumerate(graph.observed_RVs):
            with self._drawing(variable.name):
                f = compile_graph(self.inputs, variable, [settings.seed, k], mode(), on_unused_input="ignore")
                self.simulators[variable.name] = f

    def _some_point(self) -> Values:
        """Off the start, where a factor of 0 could hide what a variable depends on."""
        start = self.target.start
        q = start + np.random.default_rng(0).uniform(0.1, 0.3, len(start))
        return dict(zip(self.target.names, map(np.array, self.target.values(q)), strict=True))

    @contextmanager
    def _drawing(self, name: str) -> Iterator[None]:
        """NUTS needs only a density, so a distribution that cannot be drawn from must not end the run."""
        try:
            yield
        except Exception as error:
            self.undrawn[name] = f"drawing {name} gave {type(error).__name__}: {str(error).strip()}".split("\n")[0]

    def draws(self, chains: list[Chain], problem: Problem, parts: Parts, numbers: tuple[int, ...]) -> Draws:
        values = {name: np.stack([chain.values[name] for chain in chains]) for name in self.target.names}
        others = {name: x for name, x in values.items() if name != "mu" and not name.startswith("/")}
        dims = {name: tuple(self.graph.named_vars_to_dims.get(name, ())) for name in others}
        return Draws(
            problem.frame,
            mu=np.clip(values["mu"] / float(problem.frame.scale), problem.lower, problem.upper),
            others=others,
            per_result=frozenset(name for name in others if dims[name] == ("result",)),
            stats={name: np.stack([chain.stats[name] for chain in chains]) for name in chains[0].stats},
            numbers=numbers,
            parts=parts,
            unlisted=self._unlisted(others),
            reads_prior=self.data.reads_prior(self.graph),
            dims=dims,
            coords=_coordinates(self.graph),
            positions=frozenset(self.data.positions),
            unmarked=tuple(self.unmarked) if problem.frame.origin else (),
            normal=self._normal(values, problem, parts),
            terms=self._terms(values),
        )

    def _unlisted(self, names: Values) -> frozenset[str]:
        """A factor omega stands in no table if its r does."""
        r_of = {"omega": "r", "omega_shared": "r_shared", "omega_source": "r_source"}
        return frozenset([*self.family.unlisted, *(omega for omega, r in r_of.items() if r in names)])

    def _normal(self, values: Values, problem: Problem, parts: Parts) -> Normal | None:
        if not self.names:
            return None
        shape = values["mu"].shape[:2]
        size = shape[0] * shape[1]
        given = {key: np.broadcast_to(np.ravel(x), (size, x.size)) for key, x in self.constants.items()}
        given |= {key: values[name].reshape(size, -1) for key, name in self.names.items() if key not in given}
        return Normal(
            problem,
            parts,
            shape,
            centre=given["centre"],
            r=given["r"],
            extra=given.get("extra"),
            r_shared=given.get("r_shared"),
            r_source=values["r_source"].reshape(size, -1) if problem.doubted else None,
            own_factors=self.family.own_factors(problem, self.settings.prior) if self.family.own_factors else None,
            seed=self.settings.seed,
        )

    def _terms(self, values: Values) -> tuple[Term, ...]:
        """The observed variables of a model file."""
        terms, shape = [], values["mu"].shape
        for name, (observed, is_position) in self.observed.items():
            replicas = None
            if simulate := self.simulators.get(name):
                with self._drawing(name):
                    rows = [np.array(simulate(*(values[x.name][k] for x in self.inputs))) for k in np.ndindex(shape)]
                    replicas = np.reshape(rows, shape + observed.shape)
            dims = tuple(self.graph.named_vars_to_dims.get(name, ()))
            definition = f"the density of {name} as the model file defines it, given all the model's variables"
            term = Term(name, dims, observed, values[f"/logp/{name}"], replicas, is_position, definition)
            terms.append(replace(term, undrawn=self.undrawn.get(name, "")))
        return tuple(terms)


def _coordinates(graph: pm.Model) -> dict[str, np.ndarray]:
    """Those that a model file gave, as numbers or text, which any netCDF file can hold."""
    found = {}
    for name, labels in graph.coords.items():
        if labels is not None and name not in ("result", "block"):
            plain = all(isinstance(label, int | float | np.number) for label in labels)
            found[name] = np.array(labels) if plain else np.array([str(label) for label in labels], object)
    return found
