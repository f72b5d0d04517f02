from decimal import Decimal, localcontext

import pytest

from sceptical_cli.errors import UserError
from sceptical_cli.reading import parse_number
from sceptical_cli.reading.cells.notation import parse_cell
from sceptical_cli.reading.cells.numbers import Marks

# text: the value, then plus and minus of each component
NOTATIONS = {
    "1.23 ± 0.04": "1.23 0.04 0.04",
    "1.23+-0.04": "1.23 0.04 0.04",
    "1.23 +/− 0.04": "1.23 0.04 0.04",
    "−1.23\u00a0±\u20090.04": "-1.23 0.04 0.04",
    "–1.23 ± .04": "-1.23 0.04 0.04",
    "6.67430(15)e-11": "6.67430e-11 15e-16 15e-16",
    "6.67430e-11(15)": "6.67430e-11 15e-16 15e-16",
    "6.674 30(15) × 10⁻¹¹": "6.67430e-11 15e-16 15e-16",
    "6.67430(15) x 10^-11": "6.67430e-11 15e-16 15e-16",
    "6.67430(15)×10−11": "6.67430e-11 15e-16 15e-16",
    "878.5(1.2)": "878.5 1.2 1.2",
    "878.5(12)": "878.5 1.2 1.2",
    "1200(30)": "1200 30 30",
    "1.23 (0.04)": "1.23 0.04 0.04",
    "1.23 (±0.04)": "1.23 0.04 0.04",
    "12.3 (±4)": "12.3 4 4",
    "1.23(4)(12)": "1.23 0.04 0.04 0.12 0.12",
    "1.23(4)_{stat}(12)_{syst}": "1.23 0.04 0.04 0.12 0.12",
    "1.23(+4-3)": "1.23 0.04 0.03",
    "877.82 +-0.22 +0.20-0.17": "877.82 0.22 0.22 0.20 0.17",
    "69.8 +2.4/-1.1": "69.8 2.4 1.1",
    "69.8 (+2.4, -1.1)": "69.8 2.4 1.1",
    "69.8 -1.1 +2.4": "69.8 2.4 1.1",
    "(0.74+-0.52+-0.29) E-3": "0.74e-3 0.52e-3 0.52e-3 0.29e-3 0.29e-3",
    "(1.23+/-0.04)e+05": "1.23e5 4e3 4e3",
    "(1.23 ± 0.04)": "1.23 0.04 0.04",
    "$73.3^{+1.7}_{-2.8}$": "73.3 1.7 2.8",
    "$73.3_{-2.8}^{+1.7}$": "73.3 1.7 2.8",
    "73.3$^{+1.7}_{-2.8}$": "73.3 1.7 2.8",
    "${73.3}_{-2.8}^{+1.7}$": "73.3 1.7 2.8",
    r"$\left(1.2\,\pm\,0.3\right)\times10^{-3}$": "1.2e-3 0.3e-3 0.3e-3",
    r"$(1.2^{+0.3}_{-0.1}) \cdot 10^{3}$": "1200 300 100",
    r"$1.2 \pm 0.3\,\mathrm{(stat)} \pm 0.4_{\rm syst}$": "1.2 0.3 0.3 0.4 0.4",
    "1.2 ± 0.3 (stat.) ± 0.4 (syst.)": "1.2 0.3 0.3 0.4 0.4",
    "1.23e-3 ± 0.04e-3": "1.23e-3 4e-5 4e-5",
    "0.00123 ± 4e-5": "1.23e-3 4e-5 4e-5",
    "1.0 ± 1e-05": "1 1e-5 1e-5",
    "1.23e3 ± 40": "1230 40 40",
    "1.5D-03": "0.0015",
    "429 228 004 229 873.02(6)": "429228004229873.02 0.06 0.06",
    "1'234.5": "1234.5",
    "1_000": "1000",
    '="0.10"': "0.10",
    "0." + "1" * 60 + "(2)e5": f"0.{'1' * 60}e5 2e-55 2e-55",
}
REFUSED = {
    "1.2O": "not a number",
    "1.2.3": "not a number",
    "1.0-2.0": "not a number",
    "1.0 +0.2": "not a number",
    "1.0 ± -0.2": "not a number",
    "1.0 ± 0.1 ±": "not a number",
    "(1.5)": "not a number",
    "~5": "not a number",
    "1.23²": "not a number",
    "1½": "not a number",
    "10^3": "not a number",
    "1.2×103": "not a number",
    "5k": "not a number",
    "5 million": "not a number",
    "inf": "not a number",
    "1.2 ± 0.1 (2σ)": "not a number",
    "1.05 9": "last-digits",
    "<2.3": "limit",
    r"$\leq 2.3$": "limit",
    "1,234": "--decimal",
    "5.2 ± 1.1e-3": "power of ten",
    "1.23 ± 0.04e-3": "power of ten",
    r"1.23 \pm 0.04 \times 10^{-3}": "power of ten",
    "6.67 ± 1.5 E3": "power of ten",
    "1.23e-3 ± 0.04": "power of ten",
    "1.23e3 ± 0.04": "power of ten",
    "1 MeV ± 3 keV": "mixes units",
    "1e999999999999999999999": "exponent",
    "1" * 400: "longer than",
}


@pytest.mark.parametrize("text", NOTATIONS)
def test_notation(text):
    with localcontext(prec=3):  # the caller's context must not round anything
        cell = parse_cell(text)
    assert [cell.value, *(side for sides in cell.errors for side in sides)] == [*map(Decimal, NOTATIONS[text].split())]


@pytest.mark.parametrize("text", REFUSED)
def test_refused(text):
    with pytest.raises(UserError, match=REFUSED[text]):
        parse_cell(text)


@pytest.mark.parametrize("text", ["1.234,5 ± 0,5", "1 234,5(5)", r"$1234{,}5 \pm 0{,}5$"])
def test_decimal_comma(text):
    cell = parse_cell(text, Marks(",", grouping=True))
    assert (cell.value, cell.errors) == (1234.5, ((0.5, 0.5),))


@pytest.mark.parametrize("text", ["1.2 ± 0.1 MeV", "(1.2 ± 0.1) MeV", "1.2(1) MeV", "1.2 MeV ± 0.1 MeV", "1.2MeV"])
def test_unit(text):
    cell = parse_cell(text)
    assert (cell.value, cell.unit) == (Decimal("1.2"), "MeV")


@pytest.mark.parametrize(("text", "number"), [("−1.5", "-1.5"), ("1,5", "1.5"), ("429228004229873.02",) * 2])
def test_number_in_an_option(text, number):
    assert parse_number(text) == Decimal(number)


@pytest.mark.parametrize("text", ["", "nan", "inf", "1,234", "1 ± 2", "1 MeV", "1e200"])
def test_bad_number_in_an_option(text):
    with pytest.raises(UserError):
        parse_number(text)
