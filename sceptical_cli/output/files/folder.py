"""Put a run's files in place: all or none, the JSON file last, and never over anybody else's."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sceptical_cli import defaults
from sceptical_cli.errors import PlotWarning, UserError
from sceptical_cli.output.kinds import Kind
from sceptical_cli.output.ownership import is_ours, written_by
from sceptical_cli.process import interrupts, notices
from sceptical_cli.process.locks import locked
from sceptical_cli.process.swap import held_open, swap

_STAGE = ".sceptical-partial"
_FAILED = "failed"
# These plots give way to another's file of their name, as a run that can do without them should not stop for it.
_GIVE_WAY = ("forest", "tension", "correlation_scan")
_EARLIER = "earlier"  # in the stage: copies of the files that are being replaced


class Folder:
    def __init__(self, path: Path, kind: Kind, inputs: Iterable[Any] = ()) -> None:
        self.path, self.kind = path, kind
        self.inputs = [name for name in inputs if name and os.path.exists(name)]

    def check(self, names: Iterable[str]) -> None:
        """Find out now, before the work, that these files can be written. Leaves nothing behind."""
        with self._explained():
            nearest = next(path for path in (self.path, *self.path.absolute().parents) if os.path.lexists(path))
            os.rmdir(tempfile.mkdtemp(dir=nearest, prefix=f"{_STAGE}-"))
            self._refuse_others(self.path / name for name in names if Path(name).stem not in _GIVE_WAY)

    def _objection(self, path: Path) -> str | None:
        """Why this run may neither replace nor remove the file."""
        try:
            if not is_ours(path) or any(os.path.samefile(path, name) for name in self.inputs):
                return "is an input, or was not written by sceptical"
            other = written_by(path)
        except PermissionError as error:
            raise held_open(path, error) from error
        return None if other in (None, self.kind.command) else f"belongs to a run of sceptical {other}"

    def _refuse_others(self, paths: Iterable[Path]) -> None:
        for path in paths:
            if os.path.lexists(path) and (objection := self._objection(path)):
                raise UserError(
                    f"{path} {objection}, and this run would replace it. Move it, or choose another folder with --out."
                )

    def _gives_way(self, path: Path) -> bool:
        if path.stem in _GIVE_WAY and os.path.lexists(path) and (objection := self._objection(path)):
            notices.keep(PlotWarning(f"{path} {objection}. It is kept, and this run's plot was not written."))
            return True
        return False

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except ChildProcessError:
            raise
        except OSError as error:
            raise UserError(
                f"Cannot write to {self.path}: {error.strerror or error}. "
                "Choose another folder with --out, or use --no-files."
            ) from error

    @contextmanager
    def staged(self) -> Iterator[Stage]:
        """A hidden folder to write into. Other runs for the same folder wait."""
        stage, new = Stage(self, self.path / _STAGE), not self.path.exists()

        def clear() -> None:
            shutil.rmtree(stage.path, ignore_errors=True)
            if new:
                with suppress(OSError):  # it holds results now
                    self.path.rmdir()

        with notices.given_once(), self._explained():
            self.path.mkdir(parents=True, exist_ok=True)
            with locked(self.path), interrupts.cleaned_up_by(clear):
                shutil.rmtree(stage.path, ignore_errors=True)  # from a run that was killed
                stage.path.mkdir(parents=True)
                yield stage

    def own_files(self, top: Path) -> list[Path]:
        """Of earlier runs: here, in the folders of the groups, and of a run that failed."""
        places = [top, *top.glob("groups/*/"), *top.glob(f"{_FAILED}/"), *top.glob(f"{_FAILED}/groups/*/")]
        names = self.kind.names_in(*defaults.PLOT_FORMATS)
        return [place / name for place in places for name in names if not self._objection(place / name)]

    def install(self, source: Path, top: Path) -> None:
        new = [path.relative_to(source) for path in source.rglob("*") if path.is_file()]
        new = [path for path in new if not self._gives_way(top / path)]
        new.sort(key=lambda path: path == Path(self.kind.main))
        self._refuse_others(top / path for path in new)
        stale = sorted(set(self.own_files(top)) - {top / path for path in new})
        for path in new:
            with (source / path).open("rb+") as file:
                os.fsync(file.fileno())  # a full disk may show only now
        os.utime(source / self.kind.main)  # the newest of all, for Make
        with interrupts.deferred():
            try:
                swap(dict.fromkeys(stale) | {top / path: source / path for path in new}, source / _EARLIER, self.path)
            finally:
                touched = [*stale, *(top / path for path in new)]
                below = {parent for path in touched for parent in path.parents if self.path in parent.parents}
                for parent in sorted(below, reverse=True):
                    with suppress(OSError):  # it is not empty
                        parent.rmdir()


@dataclass(frozen=True)
class Stage:
    folder: Folder
    path: Path

    def commit(self, *, ok: bool) -> Path:
        """Move everything into place, and say where that is.

        A failed run does not replace a good one, and its JSON file is dated 1970, so that Make runs it again.
        """
        top, main = self.folder.path, self.folder.kind.main
        if not ok and (top / main).is_file() and (top / main).stat().st_mtime > 0:
            top = top / _FAILED
        self.folder.install(self.path, top)
        if not ok:
            os.utime(top / main, (0, 0))
        return top
