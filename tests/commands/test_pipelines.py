"""The installed command among signals, pipes, odd machines and other copies of itself."""

import os
import pty
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from support import COMMAND, QUICK, ROOT, contents, example, run, strict_json

NINE = example("kaon_nine")


def start(*words, env=None, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(
        [COMMAND, *map(str, words)], env=os.environ | (env or {}), start_new_session=True, **pipes | options
    )


def wait_until(condition, process):
    deadline = time.monotonic() + 300
    while not condition():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.01)


def survivors(process):
    found = []
    for other in psutil.process_iter():
        with suppress(OSError, psutil.Error):
            if os.getsid(other.pid) == process.pid and other.status() != psutil.STATUS_ZOMBIE:
                found.append(other)
    return found


def processor_seconds(process):
    with suppress(psutil.Error):
        parent = psutil.Process(process.pid)
        return sum(sum(each.cpu_times()[:2]) for each in (parent, *parent.children(recursive=True)))
    return 0


def fresh_home(path):
    return {"HOME": str(path), "XDG_CACHE_HOME": "", "XDG_CONFIG_HOME": "", "PYTENSOR_FLAGS": "", "MPLCONFIGDIR": ""}


def test_three_cold_runs_at_once_then_no_more_compiling(tmp_path, default_run):
    env = fresh_home(tmp_path / "home")
    runs = [start("combine", NINE, "--out", k, "--cores", 1 + k, env=env) for k in range(3)]
    errors = [process.communicate()[1].decode() for process in runs]
    assert [process.returncode for process in runs] == [0] * 3, errors
    assert any("Compiling" in text for text in errors)
    assert all(line.startswith(("Compiling", "Wrote")) for text in errors for line in text.splitlines()), errors
    assert all(contents(str(k)) == contents(default_run[1]) for k in range(3))

    def compiled():
        return {path for path in tmp_path.glob("home/.pytensor/**/*") if path.suffix in (".so", ".nbc")}

    before = compiled()
    Path("one.csv").write_text("d,s\n1,1\n")
    for other in [example("neutron"), "--lower", 0, "--delta", 2], ["one.csv"]:
        assert run("combine", *other, "--no-files", env=env).stderr == ""
    assert before and compiled() == before


STAGES = {
    "importing": lambda process: any("numpy" in part.path for part in psutil.Process(process.pid).memory_maps()),
    "sampling": lambda process: processor_seconds(process) > 5,
    "writing": lambda process: Path("out/.sceptical-partial").exists(),
}


@pytest.mark.parametrize(
    ("stage", "number", "cores", "whole_group"),
    [
        ("importing", signal.SIGINT, 2, True),
        ("sampling", signal.SIGINT, 1, True),
        ("sampling", signal.SIGINT, 2, True),
        ("sampling", signal.SIGTERM, 2, False),
        ("writing", signal.SIGINT, 2, False),
    ],
)
def test_a_signal_ends_it_cleanly(stage, number, cores, whole_group, default_run):
    process = start(
        "combine", NINE, "--out", "out", "--cores", cores, "-q", *["--draws", 100_000] * (stage == "sampling")
    )
    wait_until(lambda: STAGES[stage](process), process)
    (os.killpg if whole_group else os.kill)(process.pid, number)
    assert process.communicate(timeout=30) == (b"", b"")
    assert process.returncode == 128 + number and not survivors(process) and not Path("out").exists()


def test_a_killed_run_leaves_the_earlier_one_whole_and_no_worker():
    run("combine", NINE, "--engine", "exact", "--out", "out")
    earlier = contents("out")
    process = start("combine", example("kaon"), "--engine", "exact", "--out", "out")
    wait_until(lambda: STAGES["writing"](process), process)
    process.kill()
    process.communicate(timeout=60)  # returns once no worker holds the pipes
    assert earlier.items() <= contents("out").items()
    run("combine", NINE, "--engine", "exact", "--out", "out")
    assert contents("out") == earlier


def test_no_writable_home_no_compiler_no_display_and_the_c_locale(tmp_path):
    (tmp_path / "file").touch()
    env = fresh_home(tmp_path / "file/home") | {"PATH": str(tmp_path), "TMPDIR": str(tmp_path), "DISPLAY": ""}
    env |= {"LANG": "C", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "MPLBACKEND": "TkAgg"}
    done = run("combine", NINE, "--quiet", env=env)
    assert "493.677 +/- 0.013" in done.stdout and done.stderr == ""
    assert strict_json(Path("kaon_nine-results/result.json").read_text())["sampler"]["ok"]


@pytest.mark.parametrize("words", [("combine", NINE, *QUICK), ("example", "kaon")])
def test_a_closed_pipe_is_no_error(words):
    reading, writing = os.pipe()
    os.close(reading)
    process = start(*words, stdout=writing)
    os.close(writing)
    assert process.communicate()[1] == b"" and process.returncode == 0


def test_a_full_standard_output_is_an_error():
    with open("/dev/full", "w") as full:
        process = start("combine", NINE, *QUICK, stdout=full)
    assert b"standard output" in process.communicate()[1] and process.returncode == 2


def read_all(terminal):
    shown = b""
    with suppress(OSError):
        while chunk := os.read(terminal, 4096):
            shown += chunk
    return shown


def test_a_progress_bar_on_a_terminal_only():
    words = ("combine", NINE, "--by", "team", "--no-files")
    assert run(*words, env={"FORCE_COLOR": "1"}).stderr == ""
    ours, theirs = pty.openpty()
    process = start(*words, stderr=theirs, env={"TERM": "xterm"})
    os.close(theirs)
    shown = read_all(ours)
    assert b"\x1b" not in process.communicate()[0] and b"Combining" in shown


def test_a_terminal_gets_the_answer_then_the_bar_then_the_verdict(default_run):
    ours, theirs = pty.openpty()
    process = start("combine", NINE, "--no-files", stdout=theirs, stderr=theirs, env={"TERM": "xterm"})
    os.close(theirs)
    shown = read_all(ours).decode().replace("\r\n", "\n")
    *page, verdict = default_run[0].stdout.splitlines(keepends=True)
    rest = shown.removeprefix("".join(page))
    assert process.wait() == 0 and "493.677" not in rest and "Sampling" in rest and rest.endswith(verdict)


def test_make_runs_the_paper_once(tmp_path):
    command = ["make", "-j4", "-f", ROOT / "docs/examples/paper.mk", f"SCEPTICAL={COMMAND}", "OPTIONS=--engine exact"]
    subprocess.run(command, check=True, capture_output=True)
    assert len(list(tmp_path.glob("*-results/result.json"))) == 5
    assert subprocess.run([*command, "--question"]).returncode == 0


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_an_old_encoding_gets_what_it_can_show(encoding):
    Path("far.csv").write_text("label,d,s\n東京,1,1\nBern,2,1\n", encoding="utf-8")
    for words, status, text in (
        (("combine", "--help"), 0, b"--sigma-r"),
        (("combine", "far.csv", *QUICK), 0, rb"\u6771"),
        (("combine", "far.csv", "--engine", "東"), 2, b"--engine"),
    ):
        process = start(*words, env={"PYTHONIOENCODING": encoding}, stderr=subprocess.STDOUT)
        printed = process.communicate()[0]
        assert process.returncode == status and text in printed and b"Traceback" not in printed
