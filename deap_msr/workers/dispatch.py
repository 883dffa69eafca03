"""One face for running errands here, on a local pool, or under SCOOP."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import Protocol

from deap_msr.errors import RunError, located
from deap_msr.model.units import whole_number
from deap_msr.workers.cluster import Cluster
from deap_msr.workers.launch import GUARD_NEEDED, is_importing_script, under_scoop
from deap_msr.workers.pool import Pool
from deap_msr.workers.remote import Reply

MAX_WORKERS = 256


class Workers(Protocol):
    size: int

    def unordered(self, function: Callable, items: Sequence) -> Iterator[Reply]: ...

    def prepare(self, function: Callable, item: object) -> None:
        """Try to have every worker call `function(item)` once."""

    def close(self) -> None: ...


class Serial:
    size = 1

    def unordered(self, function: Callable, items: Sequence) -> Iterator[Reply]:
        return (Reply(index, function(item), None, 0.0) for index, item in enumerate(items))

    def prepare(self, function: Callable, item: object) -> None:
        function(item)

    def close(self) -> None:
        """There is nothing to stop."""


def open_workers(count: int | None) -> "closing[Workers]":
    """`count` processes; or, for None, SCOOP's if it is running and else just this one."""
    if is_importing_script():
        raise RunError(f"a search was started while a worker imported the script. {GUARD_NEEDED}")
    if count is None:
        return closing(Cluster() if under_scoop() else Serial())
    with located("workers"):
        return closing(Pool(count) if whole_number(count, 1, MAX_WORKERS) > 1 else Serial())


class WorkersMap:
    """`map` on the workers. A user's function may carry its toolbox to one of them, where this is the plain `map`."""

    def __init__(self, workers: Workers) -> None:
        self._workers = workers

    def __call__(self, function: Callable, items: Iterable) -> list:
        return ordered_map(self._workers, function, items)

    def __reduce__(self) -> tuple:
        return partial, (map,)


def ordered_map(workers: Workers, function: Callable, items: Iterable) -> list:
    errands = list(items)
    if len(errands) < 2:
        return list(map(function, errands))
    return [reply.result() for reply in sorted(workers.unordered(function, errands), key=lambda reply: reply.index_)]
