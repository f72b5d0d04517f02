"""Which errors get a factor: each source of a budget, and each team of a matrix."""

from pathlib import Path

import numpy as np
import pytest
from correlated_coverage import equal
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import linalg, stats
from support import INPUTS, exact, example, strict_json

from sceptical_cli import combine, render
from sceptical_cli.engines import gibbs, splitting
from sceptical_cli.engines.parts import Parts
from sceptical_cli.jobs.loading import load
from sceptical_cli.question.problem import Problem

SHARED = INPUTS / "shared_errors"
NOISE = 4 * gibbs.TARGET  # in units of the sd
NO_OWN_ERROR = "label,value,stat,a,b\nA,10.0,0,1,0.2\nB,10.9,0.5,0.5,1\nC,9.6,0.7,0.3,0.4\nrho,,0,1,1\n"


def written(text, name="budget.csv"):
    Path(name).write_text(text)
    return name


def parts_of(*data, **options):
    problem = Problem.build(*load(*data, **options))
    return Parts.of(problem), problem


def assert_adds_up(parts, problem):
    total = np.diag(parts.own) + parts.loadings @ parts.loadings.T
    assert total == approx(problem.correlation * np.outer(problem.s, problem.s), abs=1e-5)


def test_a_common_systematic_adds_a_student_t_to_the_own_errors():
    result = combine(SHARED / "precise_and_vague.csv", shared="syst", engine="gibbs")
    own, shift = exact([10, 14], [0.1, 1]).mu, stats.t(2.6, scale=(0.6 / 1.3) ** 0.5)
    sd = (own.sd**2 + shift.var()) ** 0.5
    assert (own.mean, sd) == approx((10.0275, 1.4371), abs=1e-4)
    assert (result.mu.mean, result.mu.sd) == approx((own.mean, sd), abs=NOISE * sd) and len(result.mu.modes) == 1


def test_each_source_has_its_own_r():
    result = combine(example("budget"), engine="gibbs")
    assert (result.mu.mean, result.mu.sd) == approx((24.944, 0.303), abs=0.008)
    blocks = strict_json(render(result, "json"))["blocks"]
    assert [(block["source"], block["rows"]) for block in blocks] == [
        (x, [1, 2, 3, 4, 5]) for x in ("scale", "alignment")
    ]
    row = next(line for line in render(result, "latex").splitlines() if line.startswith("scale"))
    assert f"{blocks[0]['r']['mean']:.1f}" in row


def test_own_errors_are_the_sum_of_what_no_other_result_shares():
    parts, problem = parts_of(example("budget"))
    stat, alignment, background = np.array([[12, 18, 10, 25, 21], [8, 15, 6, 12, 19], [5, 9, 12, 4, 15]]) / 100
    assert parts.own * float(problem.frame.scale) ** 2 == approx(stat**2 + alignment**2 / 2 + background**2)
    assert_adds_up(parts, problem)


@pytest.mark.parametrize(
    ("between", "right"),
    [(0, (1.58, 2.72, -1.32, 8.53)), (1e-6, (1.58, 2.72, -1.32, 8.53)), (0.05, (1.45, 2.83, -1.49, 8.95))],
)
def test_weak_links_do_not_merge_two_teams(between, right):
    correlation = linalg.block_diag(equal(3, 0.9), equal(3, 0.9))
    result = combine(SHARED / "teams.csv", correlation=np.where(correlation, correlation, between), engine="gibbs")
    assert list(result.blocks.values()) == [[1, 2, 3], [4, 5, 6]]
    assert (result.mu.mean, result.mu.sd, *result.mu.interval) == approx(right, abs=NOISE * 2.7 + 0.02)
    assert strict_json(render(result, "json"))["blocks"][0]["source"] is None


@settings(max_examples=25)
@given(st.integers(4, 9), st.integers(0, 1000))
def test_a_teams_block_is_made_of_its_columns_of_the_symmetric_root(n, seed):
    correlation = np.corrcoef(np.random.default_rng(seed).normal(size=(n, 8 * n)))
    own, blocks = splitting.split(correlation)
    values, vectors = np.linalg.eigh(correlation - np.diag(own))
    root = vectors * np.sqrt(values.clip(0)) @ vectors.T
    counted = np.zeros(n)  # a result in several teams gives each a share of its column
    for rows, columns in blocks:
        whole = root[:, rows] @ root[:, rows].T
        share = np.sum(columns**2) / np.trace(whole)
        assert columns @ columns.T == approx(share * whole, abs=1e-3)
        counted[rows] += share
    assert counted == approx(1, abs=1e-3)
    assert np.diag(own) + sum(block.columns @ block.columns.T for block in blocks) == approx(correlation, abs=1e-6)


@pytest.mark.parametrize(("stat", "pooled"), [(1, ("stat", "odd")), (0.05, ("stat", "odd", "large"))])
def test_an_indefinite_source_is_pooled_until_it_can_be_scaled(stat, pooled):
    rows = "".join(f"{label},{value},{stat},0.3,2,0.1\n" for label, value in zip("ABC", (1, 2, 3), strict=True))
    pairs = "odd,A,B,0.9\nodd,A,C,0.9\nodd,B,C,-0.9\nlarge,A,B,0.1\nsmall,B,C,1\n"
    parts, problem = parts_of(
        written("label,value,stat,odd,large,small\n" + rows),
        budget=True,
        correlation=written("source,label1,label2,rho\n" + pairs, "pairs.csv"),
    )
    assert pooled in parts.sources and ("small",) in parts.sources
    assert_adds_up(parts, problem)


def test_a_result_with_no_own_error_has_no_r_and_nuts_agrees():
    result = combine(written(NO_OWN_ERROR))
    assert result.ok and result.draws and result.own_shares[0] == 0
    assert list(result.variables) == ["mu", "r[2]", "r[3]", "r_shared[1]", "r_shared[2]"] == list(result.draws.columns)
    assert result.rescalings[0] is None and result.correlation_matrix.shape == (5, 5)
    assert np.isfinite(result.idata.log_likelihood["d"]).all()


@pytest.mark.parametrize("route", ["by_results", "by_shared_errors"])
def test_the_likelihood_for_nuts_and_its_gradient_are_those_of_a_multivariate_normal(route):
    import pytensor
    import pytensor.tensor as pt

    from sceptical_cli.engines.nuts import multinormal

    rng = np.random.default_rng(1)
    loadings, point = rng.normal(size=(4, 2)), rng.uniform(0.5, 2, 10)

    def right(x):
        shared = loadings * x[8:]
        return stats.multivariate_normal(cov=np.diag(x[4:8]) + shared @ shared.T).logpdf(x[:4]) + 2 * np.log(2 * np.pi)

    x = pt.vector()
    logp = getattr(multinormal, route)(x[:4], x[4:8], pt.as_tensor(loadings), x[8:])
    value, gradient = pytensor.function([x], [logp, pt.grad(logp, x)], mode="FAST_COMPILE")(point)
    assert value == approx(right(point))
    assert gradient == approx([(right(point + h) - right(point - h)) / 2e-6 for h in 1e-6 * np.eye(10)], abs=1e-6)


def test_the_screen_names_the_largest_sources_and_one_under_strain():
    names = [f"s{k}" for k in range(14)]
    sizes = ",".join(f"{1 - 0.05 * k:.2f}" for k in range(14))
    rows = f"A,0,0.1,{sizes},0.1\nB,0.1,0.1,{sizes},0.1\nC,5,0.1,{sizes},-0.1\nD,5.1,0.1,{sizes},-0.1\n"
    result = combine(written(f"label,value,stat,{','.join(names)},tilt\n{rows}rho,,0{',1' * 15}\n"), engine="gibbs")
    screen, latex = render(result), render(result, "latex")
    assert "tilt (r: " in screen and "s2 0." in screen and "s8" not in screen
    assert all(f"{name} " in latex for name in names) and "others" not in latex


def test_a_budget_with_no_own_errors_still_plots_the_r_of_its_sources():
    result = combine(written("value,a,b\n10,1,0.2\n11,0.5,1\nrho,1,1\n"), engine="gibbs")
    labels = [label.get_text() for label in result.plot("rescaling").axes[0].get_yticklabels()]
    assert [label.split(":")[0] for label in labels] == ["a", "b", "prior"] and "own share" not in render(result)
