"""Earlier results, and other people's files, survive whatever a run does."""

import itertools
import os
import resource
import shutil
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import contents, example, run, strict_json

from sceptical_cli import Comparison, Result, UserError
from sceptical_cli.output.files.folder import Folder
from sceptical_cli.output.kinds import kind_of
from sceptical_cli.process import swap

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


@pytest.mark.parametrize("command", ["combine", "compare", "check"])
def test_a_budget_can_be_run_again(command):
    words = (command, example("budget"), "--out", "out", "--engine", "exact")
    words += ("--method", "weighted") if command == "compare" else ("--model", "weighted")
    run(*words)
    first = contents("out")
    run(*words)
    assert any("sources" in name for name in first) and contents("out") == first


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


def hold_open(monkeypatch, held):
    """As on Windows, where a file that a program has open can be neither replaced, renamed nor removed."""

    def guarded(function):
        def call(*paths, **options):
            if any(Path(path).parent == Path("out") and held(Path(path).name) for path in paths):
                raise PermissionError(13, "Access is denied", str(paths[0]))
            return function(*paths, **options)

        return call

    for name in ("replace", "rename", "unlink", "remove"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    monkeypatch.setattr(swap, "_PAUSES", (0,))


def put(files):
    with Folder(Path("out"), kind_of(Result)).staged() as stage:
        for name, content in files.items():
            (stage.path / name).parent.mkdir(parents=True, exist_ok=True)
            (stage.path / name).write_bytes(content)
        stage.commit(ok=True)


NEW = dict.fromkeys(["report.html", "summary.csv", "groups/1-a/result.json", "result.json"], b"")


@pytest.mark.parametrize("name", ["summary.csv", "result.json", "trace.png"])
def test_a_file_that_is_held_open_leaves_the_folder_as_it_was(earlier, monkeypatch, name):
    dates = {path: path.stat().st_mtime_ns for path in Path("out").iterdir()}
    with monkeypatch.context() as windows, pytest.raises(UserError, match=f"out/{name}.*close it"):
        hold_open(windows, name.__eq__)
        put(NEW)
    assert contents("out") == earlier and dates == {path: path.stat().st_mtime_ns for path in Path("out").iterdir()}
    put(NEW)
    assert contents("out") == NEW | {"notes.txt": b"mine"}


def test_a_file_that_is_held_for_a_moment_is_waited_for(earlier, monkeypatch):
    refusals = iter([True])
    hold_open(monkeypatch, lambda name: name == "summary.csv" and next(refusals, False))
    put(NEW)
    assert contents("out") == NEW | {"notes.txt": b"mine"}


def test_files_that_cannot_be_put_back_are_kept(earlier, monkeypatch):
    steps = itertools.count()
    hold_open(monkeypatch, lambda name: next(steps) > 2)
    with pytest.raises(UserError, match=r"earlier versions are in \S*out/earlier-"):
        put(NEW)
    assert set(earlier.values()) <= set(contents("out").values())


@pytest.mark.parametrize("has_fcntl", [True, False])
def test_runs_that_share_a_folder_take_turns(monkeypatch, tmp_path, has_fcntl):
    if not has_fcntl:
        monkeypatch.setitem(sys.modules, "fcntl", None)
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))

    def write(kind):
        with Folder(Path("out"), kind).staged() as stage:
            (stage.path / kind.main).touch()
            time.sleep(0.3)
            stage.commit(ok=True)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(write, [kind_of(Result), kind_of(Comparison)]))
    assert sorted(os.listdir("out")) == ["compare.json", "result.json"]
