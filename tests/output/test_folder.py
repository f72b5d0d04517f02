"""Earlier results, and other people's files, survive whatever a run does."""

import os
import resource
import shutil
from pathlib import Path

import pytest
from support import contents, example, run, strict_json

EXACT = ("combine", example("kaon"), "--engine", "exact", "--out", "out")


@pytest.fixture
def earlier(default_run):
    """A finished NUTS run in out/, with a file of the user's beside it."""
    shutil.copytree(default_run[1], "out")
    Path("out/notes.txt").write_text("mine")
    return contents("out")


def test_a_rerun_removes_its_own_stale_files_only(earlier):
    Path("out/trace.png").write_text("my own drawing")
    run(*EXACT, "--plot-format", "pdf")
    left = contents("out")
    assert {"posterior.nc", "arviz_summary.csv", "posterior.png"}.isdisjoint(left) and "posterior.pdf" in left
    assert (left["notes.txt"], left["trace.png"]) == (b"mine", b"my own drawing")
    assert (
        max(Path("out").iterdir(), key=lambda path: (path.stat().st_mtime_ns, path.suffix == ".json")).name
        == "result.json"
    )
    run(*EXACT, "--plot-format", "svg")
    run(*EXACT)
    assert not [name for name in contents("out") if name.endswith((".pdf", ".svg"))]


@pytest.mark.parametrize("command", ["compare", "check", "prior"])
def test_other_commands_share_the_folder_and_rerun(earlier, command):
    for _ in range(2):
        run(command, *[example("kaon")] * (command != "prior"), "--out", "out")
    assert earlier.items() < contents("out").items()


def test_the_input_is_never_replaced():
    Path("summary.csv").write_text("d,s\n1,1\n")
    assert "summary.csv" in run("combine", "summary.csv", "--out", ".", status=2).stderr
    assert contents(".") == {"summary.csv": b"d,s\n1,1\n"}


def test_a_full_disk_leaves_the_earlier_results_whole(earlier):
    run(*EXACT[:-1], "warm")  # so that the limit does not meet the font cache
    done = run(*EXACT, status=2, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)))
    assert "Cannot write to out" in done.stderr and contents("out") == earlier


def test_a_failed_sampler_leaves_them_whole_too(earlier):
    assert "out/failed/" in run("combine", example("kaon"), "--draws", 20, "--out", "out", status=3).stderr
    assert earlier.items() < contents("out").items()
    assert not strict_json(Path("out/failed/result.json").read_text())["sampler"]["ok"]
    assert os.stat("out/failed/result.json").st_mtime == 0
    run(*EXACT)
    assert not Path("out/failed").exists()


@pytest.mark.parametrize("out", ["file", "file/below", "/proc/nowhere"])
def test_an_unwritable_folder_is_found_before_the_model_runs(out):
    Path("file").write_text("x")
    Path("model.py").write_text("open('ran', 'w')\n")
    assert "--out" in run("combine", example("kaon"), "--model", "model.py", "--out", out, status=2).stderr
    assert not Path("ran").exists()
