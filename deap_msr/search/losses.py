"""The kernels' count of who is late or unserved, laid out as `model.triage.Triage.losses`."""

import math

import numpy as np

from deap_msr.jit.compiled import inlined
from deap_msr.model.triage import ALL_MINUTES, ALL_UNSERVED, COUNTS_PER_RANK, MINUTES, NOT_AT_ALL, NOT_IN_TIME
from deap_msr.search.tables import Record


@inlined
def count_unserved(losses: np.ndarray, vessel: Record, sign: int) -> None:
    """A `sign` of -1 takes the vessel off the count again."""
    _count(losses, COUNTS_PER_RANK * vessel.rank + NOT_IN_TIME, vessel, sign)
    _count(losses, COUNTS_PER_RANK * vessel.rank + NOT_AT_ALL, vessel, sign)
    losses[ALL_UNSERVED] += sign


@inlined
def count_late(losses: np.ndarray, vessel: Record, minutes: int, sign: int) -> None:
    if minutes:
        _count(losses, COUNTS_PER_RANK * vessel.rank + NOT_IN_TIME, vessel, sign)
        losses[COUNTS_PER_RANK * vessel.rank + MINUTES] += sign * minutes
        losses[ALL_MINUTES] += sign * minutes


@inlined
def _count(losses: np.ndarray, first: int, vessel: Record, sign: int) -> None:
    losses[first] += sign * vessel.persons
    losses[first + 1] += sign


@inlined
def minutes_late(vessel: Record, arrival: float) -> int:
    """Begun minutes past the deadline, for a vessel that may be late; 0 for any other."""
    return math.ceil(60 * (arrival - vessel.deadline)) if vessel.may_be_late and arrival > vessel.deadline else 0


@inlined
def excess_loss(losses: np.ndarray, others: np.ndarray) -> int:
    """The first difference between two counts: positive if `losses` is the worse."""
    if has_losses(losses) or has_losses(others):
        for index in range(len(losses)):
            if losses[index] != others[index]:
                return losses[index] - others[index]
    return 0


@inlined
def has_unserved(losses: np.ndarray) -> bool:
    return losses[ALL_UNSERVED] > 0


@inlined
def has_late(losses: np.ndarray) -> bool:
    return losses[ALL_MINUTES] > 0


@inlined
def has_losses(losses: np.ndarray) -> bool:
    return has_late(losses) or has_unserved(losses)
