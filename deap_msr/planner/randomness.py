"""DEAP's operators, and users' own, draw from the global generators, so a run borrows them."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

_IN_USE = threading.RLock()


class Generators:
    """One run's states of `random` and `numpy.random`. Runs in other threads take turns, a generation at a time."""

    def __init__(self, seed: int, saved: list | None = None) -> None:
        own = random.Random(seed)
        numpy_state = np.random.RandomState(own.getrandbits(32)).get_state()
        self._states: list = saved or [own.getstate(), numpy_state]

    @contextmanager
    def lent(self) -> Iterator[None]:
        with _IN_USE:
            callers = _exchanged(self._states)
            try:
                yield
            finally:
                self._states = _exchanged(callers)

    def saved(self) -> list:
        """In a form that JSON can hold."""
        python_state, (name, keys, *rest) = self._states
        return [python_state, [name, np.asarray(keys).tolist(), *rest]]


def _exchanged(states: list) -> list:
    before = [random.getstate(), np.random.get_state()]
    (version, words, spare_gauss), numpy_state = states
    random.setstate((version, tuple(words), spare_gauss))
    np.random.set_state(tuple(numpy_state))
    return before
