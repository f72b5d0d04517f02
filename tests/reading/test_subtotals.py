"""Rows that sum up only some of the others, under labels that do not say so."""

import numpy as np
import pytest

from sceptical_cli.errors import UserError

EUROPE = ["A,10.12,0.21", "B,10.43,0.30", "C,9.87,0.25", "Europe,10.11,0.14"]
ASIA = ["D,11.02,0.18", "E,10.70,0.40", "Asia,10.97,0.16"]


def table(rows, header="lab,x,u"):
    return "\n".join([header, *rows])


@pytest.mark.parametrize("rows", [EUROPE + ASIA, (EUROPE + ASIA)[::-1]])
def test_two_subtotals_are_refused_together(read_text, rows):
    with pytest.raises(UserError, match="sum up") as refusal:
        read_text(table(rows))
    assert "--exclude Europe" in str(refusal.value) and "--exclude Asia" in str(refusal.value)
    assert not read_text(table(rows), exclude=["Europe", "Asia"]).source.warnings
    assert len(read_text(table(rows), include="all").included) == 7


def test_one_subtotal_may_be_chance_unless_it_has_many_digits(read_text):
    [warning] = read_text(table(EUROPE + ASIA[:2])).source.warnings
    assert "--exclude Europe" in warning
    with pytest.raises(UserError, match="--exclude Europe"):
        read_text(table([*EUROPE[:3], "Europe,10.109,0.142", *ASIA[:2]]))


@pytest.mark.parametrize("subtotal", ["icp,Z", ",icp"])
def test_the_subtotal_of_a_scattered_group(read_text, subtotal):
    rows = [f"icp,{EUROPE[0]}", f"naa,{ASIA[0]}", f"icp,{EUROPE[1]}", f"naa,{ASIA[1]}", f"icp,{EUROPE[2]}"]
    content = table([*rows, "xrf,F,10.5,0.1", f"{subtotal},10.11,0.14"], "method,lab,x,u")
    assert "line 8" in read_text(content).source.warnings[0]


@pytest.mark.parametrize("n", [4, 30, 100])
def test_expected_results_that_all_have_one_value_are_never_refused(read_text, n):
    for sizes in 3 ** np.random.default_rng(n).random((40, n)):
        assert len(read_text(table(f"R{k},172.50,{u:.2f}" for k, u in enumerate(sizes))).included) == n


def test_coarse_values_that_agree_give_no_warning(read_text):
    assert not read_text("value,error\n10,1\n10.5,1\n9.7,1").source.warnings
