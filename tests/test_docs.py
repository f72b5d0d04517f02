"""The manual's examples run, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import COMMAND, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize("name", ["commands.md", "models.md", "shell.md"])
def test_the_shell_examples_run(name):
    shutil.copytree(ROOT / "docs/examples", "docs/examples")
    script = "".join(blocks(ROOT / "docs" / name, "sh"))
    env = os.environ | {"PATH": f"{Path(COMMAND).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-eo", "pipefail", "-c", script], env=env, capture_output=True, encoding="utf-8")
    assert done.returncode == 0 and "493.6" in done.stdout, done.stderr


def test_the_key_comparison_prints_what_its_page_shows():
    page = ROOT / "docs/key-comparisons.md"
    [script] = blocks(page, "sh")
    env = os.environ | {"PATH": f"{Path(COMMAND).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-ec", script], env=env, capture_output=True, encoding="utf-8")
    shown = re.findall(r"^  \w.*", page.read_text(encoding="utf-8").partition("![")[0], re.M)
    assert len(shown) == 8 and set(shown) <= set(done.stdout.splitlines()), done.stderr


def test_each_field_gets_the_sentence_and_the_figure_that_its_page_shows():
    page = ROOT / "docs/fields.md"
    env = os.environ | {"PATH": f"{Path(COMMAND).parent}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run(["bash", "-ec", "".join(blocks(page, "sh"))], env=env, capture_output=True, check=True)
    quotations = re.findall(r"(?:^> .*\n)+", page.read_text(encoding="utf-8"), re.M)
    for name, quotation in zip(["budget", "ages", "trials"], quotations, strict=True):
        report = Path(f"{name}-results/report.html").read_text(encoding="utf-8")
        assert " ".join(quotation.replace("> ", "").split()).strip("… ") in report
        assert Path(f"{name}-results/forest.pdf").is_file()


def test_the_python_example_runs():
    [script] = blocks(ROOT / "docs/python.md", "python")
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8")
    assert done.stdout.startswith("493.667839") and Path("kaon-results/report.html").is_file(), done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
