"""One process, or thread, at a time in a folder."""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from pathlib import Path


def locked(folder: Path) -> AbstractContextManager[None]:
    """The lock leaves no file in the folder, and ends with the process, however that ends."""
    if sys.platform != "win32":
        with suppress(ImportError):
            import fcntl  # noqa: F401

            return _folder_itself(folder)
    return _stand_in(folder)


@contextmanager
def _folder_itself(folder: Path) -> Iterator[None]:
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        with suppress(OSError):  # closing is not enough if the host program has forked meanwhile
            fcntl.flock(descriptor, fcntl.LOCK_UN)
        os.close(descriptor)


@contextmanager
def _stand_in(folder: Path) -> Iterator[None]:
    """Windows cannot lock a folder. SQLite can lock a file on any system: here an empty one, named after the folder."""
    import sqlite3

    name = hashlib.sha256(os.fsencode(os.path.normcase(folder.resolve()))).hexdigest()[:16]
    try:
        with closing(sqlite3.connect(Path(tempfile.gettempdir(), f"sceptical-{name}.lock"), timeout=0.2)) as file:
            while not file.in_transaction:  # short waits, so that Ctrl-C is heard
                try:
                    file.execute("BEGIN IMMEDIATE")
                except sqlite3.OperationalError as error:
                    if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                        raise
            yield
    except sqlite3.Error as error:
        raise OSError(f"no lock can be made in {tempfile.gettempdir()} ({error})") from error
