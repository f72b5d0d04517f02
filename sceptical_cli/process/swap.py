"""Replace and remove several files, all or none. On Windows a file that a program has open can be neither."""

from __future__ import annotations

import os
import shutil
import tempfile
import time
from pathlib import Path

from sceptical_cli.errors import UserError

_PAUSES = (0.05, 0.15, 0.3)  # seconds: a virus scanner, or another run, holds a file only for a moment


def swap(changes: dict[Path, Path | None], spare: Path, folder: Path) -> None:
    """Each key, in order, is replaced by its value, or removed if that is None. All lie in `folder`.

    Copies of the earlier files wait in `spare`, to be put back if a step fails.
    """
    copies = {path: spare / path.relative_to(folder) for path in changes if path.exists()}
    for path, copy in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(path, copy)
    done: list[Path] = []
    try:
        for path, new in changes.items():
            _change(path, new)
            done.append(path)
    except BaseException as error:
        _undo({path: copies.get(path) for path in reversed(done)}, spare, folder)
        if isinstance(error, PermissionError):
            raise held_open(path, error) from error
        raise


def held_open(path: Path, error: PermissionError) -> UserError:
    return UserError(
        f"Cannot replace {path}: {error.strerror or error}. If it is open in another program, such as Excel, close it "
        "and run again; or choose another folder with --out. The folder is as it was."
    )


def _change(path: Path, new: Path | None) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    for pause in (*_PAUSES, None):
        try:
            return os.replace(new, path) if new else path.unlink(missing_ok=True)
        except PermissionError:
            if pause is None:
                raise
            time.sleep(pause)


def _undo(changes: dict[Path, Path | None], spare: Path, folder: Path) -> None:
    stuck = []
    for path, copy in changes.items():
        try:
            _change(path, copy)
        except OSError:
            stuck.append(str(path))
    if stuck:
        kept = tempfile.mkdtemp(prefix="earlier-", dir=folder)
        shutil.copytree(spare, kept, dirs_exist_ok=True)
        raise UserError(
            f"The files in {folder} could be neither all replaced nor all put back: {', '.join(stuck)} no longer "
            f"match the rest. Their earlier versions are in {kept}. Close what has them open, and run again."
        )
