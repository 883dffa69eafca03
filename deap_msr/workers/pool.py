"""A local process pool that survives the death of a worker and leaves no process behind."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any

from deap_msr.errors import RunError
from deap_msr.files.atomic import interrupts_held
from deap_msr.workers.launch import GUARD_NEEDED
from deap_msr.workers.remote import Reply, packed, run_packed

MOST_DEATHS = 3
_START = "fork" if sys.platform == "linux" else "spawn"  # A fork has the kernels loaded, and imports no script.

log = logging.getLogger(__name__)


class Pool:
    """Each worker has a pipe of its own. The standard pools share a locked queue, which a killed worker can jam."""

    def __init__(self, size: int) -> None:
        self.size, self._answered = size, False
        self._workers: dict[Any, BaseProcess] = {}

    def unordered(self, function: Callable, items: Sequence) -> Iterator[Reply]:
        message, deaths = packed(function), 0
        waiting = list(reversed(range(len(items))))
        busy: dict[Any, int] = {}
        while waiting or busy:
            while len(self._workers) < min(self.size, len(items)):
                self._start_worker()
            for pipe in self._workers:
                if waiting and pipe not in busy:
                    busy[pipe] = index = waiting.pop()
                    _send(pipe, (message, index, packed(items[index])))
            ready: list = wait(list(busy))
            for pipe in ready:
                index = busy.pop(pipe)
                try:
                    reply = pipe.recv()
                except (EOFError, OSError):
                    deaths += 1
                    self._stop_worker(pipe)
                    if deaths > MOST_DEATHS:
                        if _START != "fork" and not self._answered:
                            raise RunError(f"the workers died as they started. {GUARD_NEEDED}") from None
                        raise RunError(f"{deaths} workers died; check the machine's memory") from None
                    log.warning("A worker died; a new one repeats its task.")
                    waiting.append(index)
                else:
                    self._answered = True
                    yield reply

    def prepare(self, function: Callable, item: object) -> None:
        for reply in self.unordered(function, [item] * self.size):
            reply.result()

    def close(self) -> None:
        for pipe in list(self._workers):
            self._stop_worker(pipe)

    def _start_worker(self) -> None:
        context: Any = multiprocessing.get_context(_START)
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs, os.getpid()), daemon=True)
        with interrupts_held():
            process.start()
            self._workers[ours] = process
        theirs.close()

    def _stop_worker(self, pipe: Any) -> None:
        process = self._workers.pop(pipe)
        process.kill()
        process.join()
        pipe.close()


def _send(pipe: Connection, errand: tuple) -> None:
    try:
        pipe.send(errand)
    except OSError:
        return  # The worker is dead, which reading from it will show.


def _serve(pipe: Connection, parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()
    try:
        while True:
            pipe.send(run_packed(*pipe.recv()))
    except (EOFError, OSError):
        return


def _exit_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)
