"""The command and the function. The formulas have their own tests, in methods/ and engines/."""

import csv
import inspect
from pathlib import Path

import numpy as np
import pytest
from arrays import PCB28, RA223
from pytest import approx
from scipy import integrate, stats
from support import INPUTS, exact, run_json, strict_json

from sceptical_cli import UserError, check, equivalence, render, save
from sceptical_cli.commands import equivalence as command
from sceptical_cli.jobs.equivalence.references import REFERENCES

LABS = ["IRMM", "KRISS", "NARL", "NIST", "NMIJ", "NRC"]


def column(answer, name):
    return [getattr(degree, name) for degree in answer.unilateral]


def test_the_command_against_the_nist_consensus_builder():
    """Its figures are from Monte Carlo."""
    rows = zip(LABS, *PCB28, [60, 4, 18, 2, 13, 60], strict=True)
    Path("pcb.csv").write_text("lab,value,u,dof\n" + "".join(f"{a},{b},{c},{d}\n" for a, b, c, d in rows))
    found = run_json("equivalence", "pcb.csv")
    assert found["reference"] == approx({"value": 33.612, "u": 0.794}, abs=1e-3)
    assert [row["label"] for row in found["unilateral"]] == LABS
    assert [row["U"] for row in found["unilateral"]] == approx([4.421, 4.33, 4.327, 4.152, 4.062, 4.057], rel=0.015)
    first = found["bilateral"][0]
    assert (first["i"], first["j"], first["D"], first["U"]) == ("IRMM", "KRISS", 1.4, approx(5.797, rel=0.015))
    folder = Path("pcb-results")
    assert {path.name for path in folder.iterdir()} == {f"equivalence.{end}" for end in ("json", "csv", "png")}
    assert strict_json((folder / "equivalence.json").read_text()) == found
    records = list(csv.DictReader((folder / "equivalence.csv").read_text().splitlines()))
    assert [float(row["En"]) for row in records[1:]] == [row["En"] for row in found["unilateral"] + found["bilateral"]]


def test_the_power_moderated_mean_against_the_bipms_table():
    found = equivalence(*RA223, method="power-moderated")
    assert np.round([column(found, "D"), column(found, "U")], -1).tolist() == [
        [-270, 70, 390, -80],
        [320, 560, 420, 350],
    ]


@pytest.mark.parametrize("method", REFERENCES)
def test_a_result_left_out_changes_no_other_and_keeps_its_place(method):
    d, s = PCB28
    whole = equivalence(d, s, labels=LABS, exclude="KRISS", method=method)
    rest = equivalence(np.delete(d, 1), np.delete(s, 1), method=method)
    for name in "D", "U":
        assert np.delete(column(whole, name), 1) == approx(column(rest, name), rel=1e-5)
    out = whole.unilateral[1]
    assert (out.label, out.D) == ("KRISS", approx(32.9 - rest.reference, abs=1e-6))
    if not whole.result:
        assert approx(2 * np.hypot(0.69, rest.u)) == out.U
    assert [pair.U for pair in whole.bilateral if 2 not in (pair.row, pair.other_row)] == approx(
        [pair.U for pair in rest.bilateral], rel=1e-5
    )


def said(answer):
    return " ".join(render(answer).split())


def test_a_laboratory_that_is_100_u_off_is_masked_and_every_output_says_so():
    found = equivalence(INPUTS / "comparisons/masked.csv")
    assert (found.unilateral[4].En, found.unilateral[4].En_left_out) == approx((0.71, 36.6), rel=0.005)
    assert column(found, "masked") == [False] * 4 + [True]
    for text in said(found), render(found, "latex"), found._repr_html_():
        assert text.count("passes only because it widened tau") == 1 and "+36.58" in text
    document, records = strict_json(render(found, "json")), list(csv.DictReader(render(found, "csv").splitlines()))
    assert [row["En_left_out"] for row in document["unilateral"]] == column(found, "En_left_out")
    assert [float(row["En_left_out"]) for row in records[1:6]] == column(found, "En_left_out")
    assert list(records[0])[-3:] == ["unit", "En_left_out", "masked"]


@pytest.mark.parametrize(
    ("dof", "options"), [("inf", {"cores": 2}), ("inf", {"lower": 33.5}), ("inf", {"level": 0.99}), (20, {})]
)
def test_En_left_out_is_the_En_that_exclude_gives(dof, options):
    """NIST's result is the most precise, and so sets the origin."""
    rows = zip(LABS, *PCB28, strict=True)
    Path("pcb.csv").write_text("lab,value,u,dof\n" + "".join(f"{lab},{d},{s},{dof}\n" for lab, d, s in rows))
    found, alone = equivalence("pcb.csv", **options), equivalence("pcb.csv", exclude="NIST", **options).unilateral[3]
    assert found.unilateral[3].En_left_out == approx(alone.En, rel=1e-5) == alone.En_left_out


@pytest.mark.parametrize(
    ("s", "tested", "remark"),
    [
        ([1] * 2, False, "go by chi²"),
        ([1, 1, 1e4], True, "go by chi²"),
        ([1] * 3, True, "Masked"),
        ([1] * 30, True, "En if left out"),
        ([1] * 31, False, "none is tested"),
    ],
)
def test_where_an_outlier_cannot_be_tested_the_screen_says_so(s, tested, remark):
    found = equivalence([100, *np.linspace(-1, 1, len(s) - 1)], s)
    assert (found.unilateral[0].En_left_out is not None) == tested and remark in said(found)


def test_the_degrees_of_freedom_of_a_laboratory_that_is_left_out_widen_its_U():
    found = equivalence(INPUTS / "comparisons/left_out_dof.csv")
    assert approx(0.87, abs=0.005) == found.unilateral[5].U
    assert not found.unilateral[5].outlying


def test_vague_results_do_not_set_the_prior_of_tau():
    found = equivalence(INPUTS / "comparisons/vague.csv")
    assert found.result.mu.interval == approx(exact([10, 10.1], [0.1, 0.1], model="dark").mu.interval, abs=0.002)
    assert "here 2 of the 4" in said(found)


def test_sceptical_is_against_the_rest_and_holds_95_percent_by_quad():
    d, s = PCB28
    found = equivalence(d, s, method="sceptical")
    assert column(found, "D") == approx([rest.difference for rest in check(d, s).leave_one_out], abs=1e-6)
    last = found.unilateral[-1]

    def integral(weight):
        def f(mu):
            return weight(mu) * np.prod((0.6 + ((mu - d[:-1]) / s[:-1]) ** 2 / 2) ** -1.8)

        return integrate.quad(f, 0, 70, points=d)[0]

    centre = d[-1] - last.D
    held = integral(lambda mu: np.diff(stats.norm.cdf([centre - last.U, centre + last.U], mu, s[-1]))[0])
    assert held / integral(lambda mu: 1) == approx(0.95, abs=1e-5)


@pytest.mark.parametrize("method", REFERENCES)
@pytest.mark.parametrize("n", [1, 2])
def test_one_or_two_results_give_every_output(method, n):
    found = equivalence([10, 11][:n], [0.3, 0.3][:n], labels=["$a_", "<b>&"][:n], method=method)
    assert found.reference == approx(9.5 + n / 2) and len(found.bilateral) == n - 1
    assert len(strict_json(render(found, "json"))["unilateral"]) == n
    assert r"\$a\_" in render(found, "latex")
    if method == "dark":
        save(found, "out")
        assert found.u is None and (save(found, "out") / "equivalence.png").is_file()  # a rerun replaces its files


def test_the_bilateral_table_has_a_limit_which_is_stated():
    most, more = (equivalence(range(n), [30] * n, method="weighted") for n in (100, 101))
    assert len(most.bilateral) == 4950 and more.bilateral is None
    assert "over 100 results there is no bilateral table" in said(more)


@pytest.mark.parametrize(
    ("options", "able"),
    [
        ({"uncertainties": [1, 1], "correlation": [[1, 0.5], [0.5, 1]]}, {"weighted"}),
        ({"plus": [1, 2], "minus": [2, 1]}, {"weighted", "sceptical"}),
        ({"uncertainties": [1, 1], "lower": 0}, {"dark", "sceptical"}),
    ],
)
def test_what_a_method_cannot_allow_for_is_refused_with_those_that_can(options, able):
    for method in REFERENCES:
        if method in able:
            assert all(U > 0 for U in column(equivalence([1, 2], method=method, **options), "U"))
            continue
        with pytest.raises(UserError) as error:
            equivalence([1, 2], method=method, **options)
        assert {name for name in REFERENCES if name in str(error.value).partition("Use ")[2]} == able


def test_a_result_left_out_that_shares_an_error_gets_no_U():
    Path("budget.csv").write_text("label,value,stat,syst\nA,1,1,0\nB,2,1,2\nC,3,1,2\n")
    matrix = [[1, 0, 0], [0, 1, 0.8], [0, 0.8, 1]]
    for found in (
        equivalence("budget.csv", shared="syst", exclude="C", method="weighted"),
        equivalence(
            [1, 2, 3], [1, 5**0.5, 5**0.5], labels=[*"ABC"], correlation=matrix, exclude="C", method="weighted"
        ),
    ):
        assert (approx(3 - 7 / 6), None) == (found.unilateral[2].D, found.unilateral[2].U)
        assert [pair.U for pair in found.bilateral] == [approx(2 * 6**0.5), None, None]


def test_the_front_ends_offer_every_method():
    assert tuple(REFERENCES) == command.METHODS
    assert inspect.signature(equivalence).parameters["method"].default == "dark"
    with pytest.raises(UserError, match="power-moderated"):
        equivalence([1, 2], [1, 1], method="pmm")


@pytest.mark.parametrize("method", REFERENCES)
def test_ratios_are_compared_by_their_logarithms_and_lead_as_a_ratio(method):
    d, s = np.array([-0.9, -0.2, -0.6, 0.4]), np.array([0.2, 0.1, 0.3, 0.25])
    found, inverse = (
        equivalence(np.exp(sign * d), s, log=True, uncertainty_as="log", method=method) for sign in (1, -1)
    )
    plain = equivalence(d, s, method=method)
    assert column(found, "D") + column(found, "U") == approx(column(plain, "D") + column(plain, "U"), abs=1e-6)
    assert column(inverse, "En") == approx([-En for En in column(found, "En")], abs=1e-5)

    ratio, document = np.exp(plain.reference), strict_json(render(found, "json"))
    assert document["reference"] == approx({"value": plain.reference, "u": plain.u, "ratio": ratio}, abs=1e-6)
    logs = plain.result.mu.interval if plain.result else stats.norm.interval(0.95, plain.reference, plain.u)
    assert [document["ratio"]["interval"][end] for end in ("lower", "upper")] == approx(np.exp(logs))
    assert float(next(csv.DictReader(render(found, "csv").splitlines()))["reference_ratio"]) == approx(ratio)
    assert float(said(found).partition("reference ratio ")[2].split()[0]) == approx(ratio, abs=0.006)
    assert "are in natural logarithms" in said(found) and "logarithm" not in said(plain)


def test_a_bound_on_ratios_is_a_ratio():
    found = equivalence([1, np.e, np.e**2], [1] * 3, log=True, uncertainty_as="log", lower=np.e)
    assert found.reference == approx(equivalence([0, 1, 2], [1] * 3, lower=1).reference)


def test_a_shared_bias_is_refused_and_not_silently_ignored():
    with pytest.raises(UserError, match="cancels"):
        equivalence([1, 2], [1, 1], bias=3)
