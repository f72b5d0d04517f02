"""Results of several quantities, as the problem d = A x + errors that the engines solve.

The unknowns x are not the quantities. They are what the most precise results that determine the quantities measure,
each counted from that result and in units of its uncertainty. The change of variables is made in exact fractions, so
A is well conditioned even where a difference is known 1e15 times better than its two terms.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np

from sceptical_cli import defaults
from sceptical_cli.errors import UserError
from sceptical_cli.numerics.precise import WIDE, Frame, context
from sceptical_cli.question.measurements import Measurement, Measurements
from sceptical_cli.question.problem import Problem, networks
from sceptical_cli.question.quantities import Terms, lookalikes, parse
from sceptical_cli.question.settings import Settings

_MOST_PULL = 1e12  # beyond it, floats would lose a result's uncertainty beside its distance from the others
_MOST_RATIO = 1e30  # of the uncertainties of results that measure the same thing
_ROUNDED = context(28)

Recipe = dict[int, Fraction]  # a sum of results, by their places among the included ones


@dataclass(frozen=True, eq=False)
class JointProblem(Problem):
    """Each result has an origin and a scale of its own, so `frame` is the identity."""

    matrix: np.ndarray = field(kw_only=True)

    @cached_property
    def design(self) -> np.ndarray:
        return self.matrix


@dataclass(frozen=True, eq=False)
class Design:
    names: tuple[str, ...]  # of the quantities, as they first appear
    units: tuple[str | None, ...]
    terms: tuple[Terms, ...]  # of each included result
    problem: JointProblem
    row_frames: tuple[Frame, ...]  # of each included result
    # The quantities, and then those unknowns that are no quantity: what each is called, its frame, and how it follows
    # from x. Modes and convergence are judged on all of them.
    watched: tuple[str, ...]
    frames: tuple[Frame, ...]
    readout: np.ndarray
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, data: Measurements, settings: Settings) -> Design:
        rows, source = data.included, data.source.name
        texts = [(row.group or "").strip() for row in rows]
        terms = tuple(parse(text, row.place, texts) for text, row in zip(texts, rows, strict=True))
        names = tuple(dict.fromkeys(name for measured in terms for name in measured))
        _check_rows(data, len(names))
        units = _units(data, terms)
        warnings = tuple(lookalikes(names))

        recipes = _solve(terms, rows)
        if missing := [name for name in names if name not in recipes]:
            listed = ", ".join(f'"{name}"' for name in missing)
            raise UserError(
                f"{source}: the rows do not determine {listed}, but only combinations of them. Add a result for one "
                f"of them alone, or give a combination a name of its own. {' '.join(warnings)}".strip()
            )
        basis = sorted({k for recipe in recipes.values() for k in recipe})
        row_frames, matrix = _in_frames([_expand(measured, recipes) for measured in terms], basis, rows)
        unknowns = [k for k in basis if len(terms[k]) > 1]
        frames, readout = _in_frames([recipes[x] for x in names] + [{k: Fraction(1)} for k in unknowns], basis, rows)
        watched = (*names, *(texts[k] for k in unknowns))
        problem = _problem(data, settings, row_frames, matrix)
        return cls(names, tuple(map(units.get, names)), terms, problem, row_frames, watched, frames, readout, warnings)

    @cached_property
    def unlinked(self) -> list[tuple[JointProblem, np.ndarray]]:
        """The problems that no sum, shared error or doubted source links, each with the mask of its unknowns."""
        whole, found = self.problem, []
        tied = (np.eye(whole.n) if whole.correlation is None else whole.correlation) != 0
        for source in whole.budget:
            tied |= source.part != 0
        for doubt in whole.doubted:
            tied |= np.outer(doubt.part.diagonal(), doubt.part.diagonal()) != 0
        for rows, columns in networks(whole.matrix, tied):
            own = replace(whole.select(rows), matrix=whole.matrix[rows][:, columns])
            found.append((own if np.triu(tied[rows][:, rows], 1).any() else replace(own, correlation=None), columns))
        return found

    def _signs(self, k: int) -> np.ndarray | None:
        """± 1 for the results that measure quantity k, and else 0. None if results for sums bear on it too."""
        matrix, readout = self.problem.matrix, self.readout[k]
        rows = matrix[:, readout != 0].any(1)
        return None if matrix[rows][:, np.arange(len(readout)) != np.abs(readout).argmax()].any() else matrix @ readout

    def alone(self, k: int) -> Problem | None:
        """The results of quantity k as a problem of their own, in its frame."""
        if (signs := self._signs(k)) is None:
            return None
        own, signs = self.problem.select(signs != 0), signs[signs != 0]
        correlation = None if own.correlation is None else own.correlation * np.outer(signs, signs)
        return Problem(self.frames[k], signs * own.d, own.d_low, own.s, own.s, correlation, log=own.log)

    def results_of(self, k: int, data: Measurements) -> Measurements | None:
        """The same in the user's units: each result over its coefficient."""
        signs, alone, rows = self._signs(k), self.alone(k), []
        if signs is None or alone is None:
            return None
        for i in np.flatnonzero(signs):
            row, times = data.included[i], WIDE.divide(*self.terms[i][self.names[k]].as_integer_ratio())
            s = WIDE.divide(row.plus, abs(times))
            rows.append(replace(row, value=WIDE.divide(row.value, times), plus=s, minus=s))
        found = replace(data, rows=tuple(rows), unit=self.units[k], correlation=alone.correlation)
        return replace(found, budget=(), as_stated=None)


def _check_rows(data: Measurements, quantities: int) -> None:
    name, n = data.source.name, len(data.included)
    if quantities > defaults.MAX_QUANTITIES or n > defaults.MAX_RESULTS_JOINT:
        raise UserError(
            f"{name} has {n:,} results of {quantities:,} quantities, and the limit is {defaults.MAX_RESULTS_JOINT} of "
            f"{defaults.MAX_QUANTITIES}. Check the column of --quantity, or split the table; sceptical combine --by "
            "takes any number of quantities that nothing links."
        )
    for row in data.included:
        if row.plus != row.minus:
            raise UserError(
                f"{row.place}: the errors are asymmetric (+{row.plus} -{row.minus}), and a joint fit needs "
                "symmetric ones. --symmetrise takes the mean of the two."
            )


def _units(data: Measurements, terms: Sequence[Terms]) -> dict[str, str | None]:
    """Quantities that meet in a row have its unit. Under --log a sum is a product, which has a unit of its own."""
    first: dict[str, Measurement] = {}
    for row, measured in zip(data.included, terms, strict=True):
        is_product = data.log and list(measured.values()) != [1]
        for name in measured if row.unit and not is_product else ():
            if (other := first.setdefault(name, row)).unit != row.unit:
                raise UserError(
                    f'{row.place}: "{name}" is in {row.unit} here, but in {other.unit} in the result "{other.label}". '
                    "Nothing is converted: give quantities that meet in a row in one unit."
                )
    for row, measured in zip(data.included, terms, strict=True):
        if data.log and not row.unit and len(units := {first[x].unit or "" for x in measured if x in first}) > 1:
            raise UserError(
                f"{row.place}: the row has no unit, but its quantities are in {' and '.join(sorted(units))}. Nothing "
                "is converted: give them in one unit, or give this row the unit that follows from theirs."
            )
    return {name: row.unit for name, row in first.items()}


def _solve(terms: Sequence[Terms], rows: Sequence[Measurement]) -> dict[str, Recipe]:
    """Each quantity that the rows determine, as a sum of the most precise results that do: Gauss-Jordan elimination.

    An equation is a sum of quantities (keys of text) and results (whole numbers) that is 0.
    """
    wanted = len({name for measured in terms for name in measured})
    solved: dict[str, dict[str | int, Fraction]] = {}
    for k in sorted(range(len(rows)), key=lambda k: Fraction(rows[k].plus) / max(map(abs, terms[k].values()))):
        equation: dict[str | int, Fraction] = dict([*terms[k].items(), (k, Fraction(-1))])
        for name in terms[k].keys() & solved.keys():
            equation = _eliminated(equation, name, solved[name])
        pivot = next((key for key in equation if isinstance(key, str)), None)
        if pivot is not None:
            equation = {key: x / equation[pivot] for key, x in equation.items()}
            solved = {name: _eliminated(other, pivot, equation) for name, other in solved.items()} | {pivot: equation}
        if len(solved) == wanted:
            break
    return {
        name: {key: -x for key, x in equation.items() if isinstance(key, int)}
        for name, equation in solved.items()
        if sum(isinstance(key, str) for key in equation) == 1
    }


def _eliminated(equation: dict, name: str, pivot: dict) -> dict:
    factor = equation.get(name, 0)
    sums = {key: equation.get(key, 0) - factor * pivot.get(key, 0) for key in equation | pivot}
    return {key: x for key, x in sums.items() if x}


def _expand(terms: Terms, recipes: dict[str, Recipe]) -> Recipe:
    total: Recipe = {}
    for name, coefficient in terms.items():
        for k, x in recipes[name].items():
            total[k] = total.get(k, 0) + coefficient * x
    return total


def _in_frames(
    recipes: list[Recipe], basis: list[int], rows: Sequence[Measurement]
) -> tuple[tuple[Frame, ...], np.ndarray]:
    """For each sum of results, a frame about its value, and its coefficients of x there. The largest is ± 1."""
    frames, matrix = [], []
    for recipe in recipes:
        origin = sum((x * Fraction(rows[k].value) for k, x in recipe.items()), Fraction())
        steps = [recipe.get(k, 0) * Fraction(rows[k].plus) for k in basis]
        scale = max(map(abs, steps))
        frames.append(Frame(WIDE.divide(*origin.as_integer_ratio()), _ROUNDED.divide(*scale.as_integer_ratio())))
        matrix.append([float(step / scale) for step in steps])
    return tuple(frames), np.array(matrix)


def _problem(data: Measurements, settings: Settings, frames: Sequence[Frame], matrix: np.ndarray) -> JointProblem:
    rows = data.included
    d = np.array([frame.to_scaled(row.value) for row, frame in zip(rows, frames, strict=True)])
    s = np.array([float(row.plus / frame.scale) for row, frame in zip(rows, frames, strict=True)])
    for row, gap, size in zip(rows, d.tolist(), s.tolist(), strict=True):
        if not (1 / _MOST_RATIO < size < _MOST_RATIO and abs(gap) < _MOST_PULL * size):
            raise UserError(
                f"{row.place}: {row.value} ± {row.plus} is farther from the other results, in its "
                "value or its uncertainty, than the arithmetic can hold. Check the exponents and units."
            )
    # Correlations and sources are in units of each result's uncertainty, so they need no frame.
    alike = tuple(replace(row, value=Decimal(0), plus=Decimal(1), minus=Decimal(1)) for row in data.rows)
    plain = Problem.build(replace(data, rows=alike), settings)
    given = {part.name: getattr(plain, part.name) for part in fields(plain)}
    return replace(JointProblem(**given, matrix=matrix), d=d, plus=s, minus=s)
