"""The installed command: its streams, its files and its refusals."""

import csv
import hashlib
import io
import shlex
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx
from support import COMMAND, INPUTS, QUICK, example, run, run_json, strict_json

EXPECTED = [row for row in csv.DictReader((INPUTS / "expected.tsv").open(), delimiter="\t") if "/" not in row["file"]]


def test_the_default_run(default_run):
    done, folder = default_run
    assert {path.name for path in folder.iterdir()} == {
        *("result.json", "summary.csv", "correlation.csv", "correlation.png", "posterior.png", "density.csv"),
        *("forest.png", "rescaling.png", "arviz_summary.csv", "trace.png", "posterior.nc", "report.html"),
    }
    assert "493.677 ± 0.013" in done.stdout and "agrees with exact integration" in done.stdout
    assert [line for line in done.stderr.splitlines() if not line.startswith(("Compiling the", "Wrote "))] == []
    result = strict_json((folder / "result.json").read_text())
    sampler = result["sampler"]
    assert result["engine"] == "exact" and sampler["ok"] and sampler["ess"] >= 5000
    assert sampler["mean"] == approx(493.6769166, abs=5 * sampler["mcse"])
    assert result["input"]["sha256"] == hashlib.sha256(Path(example("kaon_nine")).read_bytes()).hexdigest()


def test_the_files_agree_with_each_other(default_run):
    import arviz as az

    _, folder = default_run
    summary, sampled, matrix = (
        pd.read_csv(folder / f"{x}.csv", index_col=0) for x in ("summary", "arviz_summary", "correlation")
    )
    assert summary.loc["r[6]", "mean"] == approx(4.5394, abs=1e-4)
    assert (abs(sampled["mean"] - summary["mean"]) < 5 * sampled["mcse_mean"]).all()

    posterior = xr.Dataset(az.from_netcdf(folder / "posterior.nc").posterior.data_vars)
    mu = posterior["mu"].to_numpy()
    assert sampled.loc["mu", "eti_2.5%"] == approx(np.quantile(mu, 0.025), abs=1e-9)
    assert sampled.loc["mu", "ess_bulk"] == approx(float(az.ess(posterior, var_names="mu")["mu"]), rel=1e-3)
    assert sampled.loc["mu", "mcse_mean"] == approx(float(az.mcse(posterior, var_names="mu")["mu"]), rel=1e-3)
    r9 = posterior["r"].sel(result=9).to_numpy()
    assert matrix.loc["mu", "r[9]"] == approx(np.corrcoef(mu.ravel(), r9.ravel())[0, 1], abs=5 / 5000**0.5)

    density = pd.read_csv(folder / "density.csv")
    assert np.trapezoid(density.density, density.mu) == approx(1, abs=1e-3)


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_files_as_people_save_them(row):
    words = ["combine", INPUTS / row["file"], *row["options"].split(), *QUICK]
    if not row["mean"]:
        assert row["error_names"] in run(*words, status=2).stderr
        return
    mu = strict_json(run(*words, "--format", "json").stdout, digits=True)["mu"]
    assert max(abs(mu[name] - Decimal(row[name])) for name in ("mean", "sd")) < Decimal(row["sd"]) / 10**4


def test_all_17_digits_survive():
    path = INPUTS / "clock_17_digits.csv"
    assert "429228004229873.003 ± 0.034" in run("combine", path, *QUICK).stdout
    done = run("combine", path, "--format", "csv", "--out", "out")
    for text in (done.stdout, *(Path("out", name).read_text() for name in ("summary.csv", "result.json"))):
        assert "429228004229873.0026" in text
    sampled = next(csv.DictReader(io.StringIO(Path("out/arviz_summary.csv").read_text())))
    assert abs(Decimal(sampled["mean"]) - Decimal("429228004229873.00263")) < 5 * Decimal(sampled["mcse_mean"])


def test_json_is_result_json_and_its_command_repeats_it():
    options = ("--sigma-r", 0.5, "--mu-prior", 493.7, 1, "--above", 493.7, "--exclude", "Lum 1981", "--level", 0.9)
    printed = run("combine", example("kaon"), *options, "--engine", "exact", "--format", "json").stdout
    assert printed == Path("kaon-results/result.json").read_text()
    found = strict_json(printed)
    assert found["measurements"][3]["r"] is None and found["probabilities"][0]["above"] == 493.7
    assert run_json(*shlex.split(found["command"])[1:], "--no-files") == found


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("--delta 0", "--delta"),
        ("--lambda -1", "--lambda"),
        ("--delta nan", "--delta"),
        ("--sigma-r 1 --delta 2", "contradict"),
        ("--prior paper --lambda 2", "contradict"),
        ("--out x --no-files", "contradict"),
        ("--correlation a --covariance b", "contradict"),
        ("--by team --correlation a", "contradict"),
        ("--lower 2 --upper 1", "--lower"),
        ("--above abc", "--above"),
        ("--mu-prior 1 0", "--mu-prior"),
        ("--level 95", "--level"),
        ("--digits 0", "--digits"),
        ("--draws 0", "--draws"),
        ("--seed -1", "--seed"),
        ("--model nonsense", "--model"),
        ("--by nonsense", "nonsense"),
        ("--exclude nobody", "nobody"),
        ("--correlation missing.csv", "missing.csv"),
        ("--group-folders", "--by"),
    ],
)
def test_bad_options_write_nothing(words, named, tmp_path):
    done = run("combine", example("kaon"), *words.split(), status=2)
    assert named in done.stderr and not done.stdout and not list(tmp_path.iterdir())


@pytest.mark.parametrize("text", [None, "d,s\n", "d,s\n1,0\n", "d,s\n1,-1\n", "d,s\nnan,1\n", "d,s\n1,1\n2,x\n"])
def test_bad_input_writes_nothing(text):
    if text is not None:
        Path("in.csv").write_text(text)
    assert "in.csv" in run("combine", "in.csv", status=2).stderr
    assert not Path("in-results").exists()


def test_examples_are_listed_and_printed():
    assert "kaon_pre1988" in run("example").stdout
    assert run("example", "kaon").stdout == Path(example("kaon")).read_text()
    assert "kaon_nine" in run("example", "nonsense", status=2).stderr


@pytest.mark.parametrize(
    "words", [["--help"], ["--version"], ["combine", "--help"], ["combine", example("kaon"), *QUICK]]
)
def test_the_quick_paths_import_nothing_heavy(words):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", COMMAND, *words], capture_output=True, text=True, check=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported and not imported & {"pymc", "pandas", "matplotlib", "scipy"}


def test_shell_completion():
    env = {"_SCEPTICAL_COMPLETE": "bash_complete", "COMP_WORDS": "sceptical example kaon_n", "COMP_CWORD": "2"}
    assert run(env=env).stdout.split() == ["plain,kaon_nine"]
