"""The command `sceptical`: set the process up, then hand over to click."""

from __future__ import annotations

import gc
import os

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
    finally:
        gc.freeze()  # spares the exit a garbage collection of those objects


if __name__ == "__main__":
    main()
