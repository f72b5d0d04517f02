"""Give the libraries somewhere to keep their caches when the home folder cannot be written."""

from __future__ import annotations

import atexit
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

# The last is set by threadpoolctl, when PyMC imports it.
_VARIABLES = ("XDG_CACHE_HOME", "MPLCONFIGDIR", "PYTENSOR_FLAGS", "KMP_DUPLICATE_LIB_OK")


@contextmanager
def writable() -> Iterator[None]:
    """Import matplotlib or PyMC in here. They read the environment as they load, and then it is put back."""
    before = {name: os.environ.get(name) for name in _VARIABLES}
    try:
        _redirect()
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def _redirect() -> None:
    """Changes nothing where the usual places work."""
    home = Path(os.path.expanduser("~"))
    shared = Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache")
    if not all(_writable(shared / name) for name in ("arviz", "matplotlib")):
        os.environ["XDG_CACHE_HOME"] = str(_fallback())
    config = Path(os.environ.get("XDG_CONFIG_HOME") or home / ".config") / "matplotlib"
    if not _writable(Path(os.environ.get("MPLCONFIGDIR") or config)):
        os.environ["MPLCONFIGDIR"] = str(_fallback() / "matplotlib")
    flags = os.environ.get("PYTENSOR_FLAGS", "")
    if "compiledir" not in flags and not _writable(home / ".pytensor"):
        os.environ["PYTENSOR_FLAGS"] = f"base_compiledir={_fallback() / 'pytensor'},{flags}".rstrip(",")


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _fallback() -> Path:
    """A private temporary folder. It holds compiled code, so one that somebody else could write will not do."""
    if hasattr(os, "getuid"):
        folder = Path(tempfile.gettempdir(), f"sceptical-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            return folder
    folder = Path(tempfile.mkdtemp(prefix="sceptical-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
