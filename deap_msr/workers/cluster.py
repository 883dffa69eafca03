"""Workers started by `python -m scoop`."""

import os
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from deap_msr.errors import InputError, RunError
from deap_msr.workers.fair_share import share_out
from deap_msr.workers.remote import Reply, packed, run_packed

PATIENCE_VARIABLE = "DEAP_MSR_SCOOP_PATIENCE"
PATIENCE = 30.0
"""Seconds of silence, beyond three times the longest errand, after which a worker counts as lost."""
COMPILATION_SECONDS = 60.0
GATHERING_SECONDS = 5.0


class Cluster:
    def __init__(self) -> None:
        import scoop

        self.size = max(1, scoop.SIZE)
        self._longest = 0.0
        self._heard = time.monotonic()
        try:
            self._patience = float(os.environ.get(PATIENCE_VARIABLE, PATIENCE))
        except ValueError:
            raise InputError(f"{PATIENCE_VARIABLE}: {os.environ[PATIENCE_VARIABLE]!r} must be seconds") from None

    def unordered(self, function: Callable, items: Sequence) -> Iterator[Reply]:
        from scoop import futures

        message = packed(function)
        pending = {index: futures.submit(run_packed, message, index, packed(item)) for index, item in enumerate(items)}
        share_out()
        finished: Iterator = iter(())
        while pending:
            with self._watched():
                future = next(finished, None)
            # SCOOP repeats an errand that it has lost sight of, and may count both answers towards the batch.
            if future is None:
                finished = futures.as_completed(list(pending.values()))
            elif pending.pop((reply := future.resultValue).index_, None):
                self._longest = max(self._longest, reply.seconds)
                yield reply

    def prepare(self, function: Callable, item: object) -> None:
        """SCOOP cannot address a worker, so errands go out until all have answered one, or a few seconds pass."""
        usual, self._patience = self._patience, self._patience + COMPILATION_SECONDS
        met: set[object] = set()
        give_up = time.monotonic() + GATHERING_SECONDS
        while len(met) < self.size and time.monotonic() < give_up:
            met.update(reply.result() for reply in self.unordered(partial(_signed, function), [item] * 2 * self.size))
        self._patience, self._longest = usual, 0.0

    def close(self) -> None:
        """The launcher owns the workers."""

    @contextmanager
    def _watched(self) -> Iterator[None]:
        """While we wait, SCOOP runs other greenlets, where an exception would end the process without our knowing.

        So Ctrl-C, and the alarm that notices a lost worker, are thrown into the waiting greenlet instead.
        """
        import greenlet

        waiter = greenlet.getcurrent()

        def throw(error: BaseException) -> None:
            if greenlet.getcurrent() is waiter:
                raise error
            waiter.throw(error)
            os._exit(1)  # The script has run to its end, and SCOOP's scheduler cannot go on from here.

        def on_signal(number: int, _: Any) -> None:
            if number != getattr(signal, "SIGALRM", None):
                throw(KeyboardInterrupt())
            if greenlet.getcurrent() is not waiter.parent:  # This process is at work itself.
                self._heard = time.monotonic()
            elif (silence := time.monotonic() - self._heard) > self._patience + 3 * self._longest:
                throw(RunError(f"no SCOOP worker has answered for {silence:.0f} s, so one has probably died"))

        numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGALRM") if hasattr(signal, name)]
        usual = {number: signal.signal(number, on_signal) for number in numbers}
        self._heard = time.monotonic()
        _alarm_every(1.0)
        try:
            yield
        finally:
            _alarm_every(0.0)
            for number, handler in usual.items():
                signal.signal(number, handler)


def _signed(function: Callable, item: object) -> object:
    import scoop

    function(item)
    time.sleep(0.02)  # Leaves the other errands to other workers.
    return scoop.worker


def _alarm_every(seconds: float) -> None:
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_REAL, seconds, seconds)
