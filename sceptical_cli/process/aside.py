"""Do one long job in a forked process, while this one gets on with something else."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from sceptical_cli.process.progress import Advance, Reporter
from sceptical_cli.process.workers import batched, forked, receive

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Answer = TypeVar("Answer")


def aside(work: Callable[[Reporter], Answer], meanwhile: Callable[[], object], reporter: Reporter) -> Answer:
    """work(reporter), whose answer or exception must pickle. Ask `usable_cores` first."""
    with forked([partial(_serve, work)], may_fork=True) as [pipe], ExitStack() as task:
        meanwhile()
        while True:
            match receive(pipe):
                case ["note", text]:
                    reporter.note(text)
                case ["begin", title, total]:
                    advance = task.enter_context(reporter.task(title, total))
                case ["advance", steps]:
                    advance(steps)
                case ["end"]:
                    task.close()
                case ["raise", error]:
                    raise error
                case ["return", answer]:
                    return answer


def _serve(work: Callable[[Reporter], Any], pipe: Connection) -> None:
    try:
        pipe.send(["return", work(_Relay(pipe))])
    except Exception as error:
        pipe.send(["raise", error])


class _Relay(Reporter):
    def __init__(self, pipe: Connection) -> None:
        self.pipe = pipe

    def note(self, text: str) -> None:
        self.pipe.send(["note", text])

    @contextmanager
    def task(self, title: str, total: int) -> Iterator[Advance]:
        self.pipe.send(["begin", title, total])
        with batched(lambda steps: self.pipe.send(["advance", steps])) as advance:
            yield advance
        self.pipe.send(["end"])
