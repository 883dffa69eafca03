"""DEAP's operators, and users' own, draw from the global generators, so a run borrows them."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed `random` and `numpy.random`, and give the caller's states back afterwards."""
    callers = generator_states()
    random.seed(seed)
    np.random.seed(random.getrandbits(32))
    try:
        yield
    finally:
        restore_generators(callers)


def generator_states() -> list:
    """Both states, in a form that JSON can hold."""
    name, keys, *rest = np.random.get_state()
    return [random.getstate(), [name, np.asarray(keys).tolist(), *rest]]


def restore_generators(states: list) -> None:
    (version, words, spare_gauss), numpy_state = states
    random.setstate((version, tuple(words), spare_gauss))
    np.random.set_state(tuple(numpy_state))
