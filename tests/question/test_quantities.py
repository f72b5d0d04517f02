"""The column of quantities, and the design that follows from it."""

from fractions import Fraction

import pytest

from sceptical_cli import UserError
from sceptical_cli.question.quantities import lookalikes, parse


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("Sigma- - Sigma+", {"Sigma-": 1, "Sigma+": -1}),
        ("2 * a + b", {"a": 2, "b": 1}),
        ("- R(D*) / 4 − -1e-1 × J/psi", {"R(D*)": Fraction(-1, 4), "J/psi": Fraction(1, 10)}),
        ("1/3 * top mass + top  mass * 2", {"top mass": Fraction(7, 3)}),
        ("a + b - a", {"b": 1}),
        ("189 - 2 * 183", {"189": 1, "183": -2}),
        ("__import__('os')", {"__import__('os')": 1}),
    ],
)
def test_linear_combinations(text, terms):
    assert parse(text, "here", ["183", "189"]) == terms


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a * b", "product or a ratio"),
        ("a / b", "product or a ratio"),
        ("1 / a", "product or a ratio"),
        ("a ^ 2", "must be linear"),
        ("a / 0", "divides by 0"),
        ("a + 3", "only a number"),
        ("a - a", "adds up to 0"),
        ("a -", "nothing on one side"),
        ("* a", "nothing on one side"),
        ("2 * (a + b)", "inside brackets"),
    ],
)
def test_what_is_not_linear_is_refused_with_its_place(text, words):
    with pytest.raises(UserError, match=f"^line 3: .*{words}"):
        parse(text, "line 3")


@pytest.mark.parametrize("name", ["Top mass", "topmass", "a-b", "a -b", "2a", "2*a+b", "-a", "a/b"])
def test_a_name_that_looks_like_others_is_warned_of(name):
    [warning] = lookalikes(["a", "b", "top mass", name])
    assert f'"{name}"' in warning


def test_signs_in_names_are_not_warned_of():
    assert not list(lookalikes(["Sigma", "Sigma-", "Sigma+", "Sigma0", "D", "D*", "J/psi", "1", "11"]))
