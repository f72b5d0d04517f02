from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import integrate
from support import ROOT, arrays, example, run

from sceptical_cli import UserError, combine, render, save


def test_the_worked_example_against_quad():
    d, s = np.array(arrays("kaon"))
    d -= 493.67

    def moment(power):
        """Given tau, mu is Gaussian."""

        def f(tau):
            w = 1 / (s**2 + tau**2)
            mean = w @ d / w.sum()
            evidence = np.sqrt(w.prod() / w.sum()) * np.exp(-w @ (d - mean) ** 2 / 2) / (1 + (tau / np.median(s)) ** 2)
            return evidence * {0: 1, 1: mean, 2: mean**2 + 1 / w.sum(), "tau": tau}[power]

        return integrate.quad(f, 0, 10, points=[0.01, 0.1, 1])[0]

    result = combine(example("kaon"), model=ROOT / "docs/examples/dark.py")
    mean, errors = moment(1) / moment(0), result.sampler.diagnostics
    assert result.ok and result.engine == "nuts"
    assert result.mu.mean == approx(493.67 + mean, abs=5 * result.sampler.mcse)
    sd_error = errors["mu"]["mcse_sd"] * float(result.mu.frame.scale)
    assert result.mu.sd == approx((moment(2) / moment(0) - mean**2) ** 0.5, abs=5 * sd_error)
    assert result.variables["tau"].mean == approx(moment("tau") / moment(0), abs=5 * errors["tau"]["mcse_mean"])
    assert "tau" in render(result) and "tau," in (save(result, "out") / "summary.csv").read_text()


def test_a_copy_of_the_built_in_model_finds_both_modes():
    Path("mine.py").write_text((ROOT / "models/sceptical.py").read_text())
    result = combine(ROOT / "tests/inputs/two_clusters.csv", model="mine.py")
    assert result.ok and len(result.mu.modes) == 2
    assert result.mu.mean == approx(5.593809746, abs=5 * result.sampler.mcse)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("def build(mu, data):\n    pass\n    1 / 0\n", "mine.py, line 3: ZeroDivisionError"),
        ("\ndef build(mu data):\n", "mine.py, line 2: SyntaxError"),
        ("import no_such_module\n", "mine.py, line 1: ModuleNotFoundError"),
        ("x = 1\n", "no function build"),
        ("def build(mu, data):\n    pass\n", "no likelihood"),
        ("def build(mu, data):\n    data.observe(mu)\n    data.observe(mu)\n", "line 3.*twice"),
        ("import sys\nsys.exit(0)\n", "line 2: SystemExit"),
    ],
)
def test_errors_name_the_file_and_the_line(source, words):
    Path("mine.py").write_text(source)
    with pytest.raises(UserError, match=words):
        combine([1, 2], [1, 1], model="mine.py")


def test_an_error_ends_the_command_with_2():
    Path("mine.py").write_text("print('chatter')\nundefined\n")
    done = run("combine", example("kaon"), "--model", "mine.py", status=2)
    assert "mine.py, line 2" in done.stderr and not done.stdout and not Path("kaon-results").exists()
