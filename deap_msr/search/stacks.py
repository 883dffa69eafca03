"""Stacks of indices in fixed arrays, since kernels allocate nothing. Element 0 holds the height."""

import numpy as np

from deap_msr.jit.compiled import inlined, spliced
from deap_msr.search.tables import wide


@inlined
def height(stack: np.ndarray) -> int:
    return wide(stack[0])


@spliced
def items(stack: np.ndarray) -> np.ndarray:
    """From the bottom to the top."""
    return stack[1 : 1 + stack[0]]


@inlined
def push(stack: np.ndarray, index: int) -> None:
    stack[0] += 1
    stack[stack[0]] = index


@inlined
def pop(stack: np.ndarray) -> int:
    stack[0] -= 1
    return wide(stack[stack[0] + 1])


@inlined
def clear(stack: np.ndarray) -> None:
    stack[0] = 0
