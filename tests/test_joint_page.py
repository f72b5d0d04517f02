"""The page on joint fits prints what it shows."""

import os
import re
import subprocess
import sys
from pathlib import Path

from support import COMMAND, ROOT


def test_the_examples_run_and_give_the_least_squares_that_is_shown():
    page = (ROOT / "docs/joint.md").read_text(encoding="utf-8")
    shell, [shown], [python] = (re.findall(rf"^```{x}\n(.*?)^```", page, re.M | re.S) for x in ("sh", "text", "python"))
    script = "".join(shell).replace("--quantity quantity\n", "--quantity quantity --engine gibbs\n")
    env = os.environ | {"PATH": f"{Path(COMMAND).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-ec", script], env=env, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert all(line.rpartition("   ")[2] in done.stdout for line in shown.splitlines())
    done = subprocess.run([sys.executable, "-c", python], capture_output=True, encoding="utf-8")
    assert done.stdout.startswith("(1189.2") and Path("corner.pdf").is_file(), done.stderr
