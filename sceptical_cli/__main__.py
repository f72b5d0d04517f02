"""The command `sceptical`: set the process up, then hand over to click."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from contextlib import suppress

from sceptical_cli.process import interrupts


def main() -> None:
    interrupts.install()
    # The arrays are small, so BLAS threads only cost time; and their number would change the last digits.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ[name] = "1"
    os.environ.pop("MPLBACKEND", None)  # no plot is shown, and a backend that is not installed stops the import
    gc.set_threshold(2_000_000, 50, 50)  # importing PyMC makes a million objects, none of them garbage

    from sceptical_cli.commands import console
    from sceptical_cli.commands.cli import cli

    console.set_up()
    try:
        cli(prog_name="sceptical")
    except SystemExit as end:
        _leave(end)


def _leave(end: SystemExit) -> None:
    """Without taking the libraries' million objects apart, which would be a twentieth of the run."""
    if not isinstance(end.code, int):
        raise end
    atexit._run_exitfuncs()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    os._exit(end.code)


if __name__ == "__main__":
    main()
