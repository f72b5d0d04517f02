"""The command uses every core that it may, unless told otherwise."""

import os
import subprocess
import sys

import pytest
from support import contents, example

# The command, with each fork noted on standard error.
WATCHED = """
import os, sys
sys.addaudithook(lambda event, _: event == "os.fork" and os.write(2, b"fork"))
from sceptical_cli.__main__ import main
main()
"""


@pytest.mark.skipif(sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="needs fork and two cores")
def test_the_command_forks_by_default_and_that_changes_no_file():
    def forks(*words):
        command = [sys.executable, "-c", WATCHED, "combine", example("kaon"), "--quiet", *words]
        return subprocess.run(command, capture_output=True, text=True, check=True).stderr.count("fork")

    assert forks("--out", "all") > 0 and forks("--out", "one", "--cores", "1") == 0
    assert contents("all") == contents("one")
