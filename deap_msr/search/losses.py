"""The kernels' count of who is late or unserved, laid out as `model.triage.Triage.losses`."""

import math

import numpy as np

from deap_msr.model.triage import COUNTS_PER_RANK
from deap_msr.search.compiled import inlined
from deap_msr.search.tables import Record


@inlined
def count_unserved(losses: np.ndarray, vessel: Record, sign: int) -> None:
    """A `sign` of -1 takes the vessel off the count again."""
    unserved_part = len(losses) // 2
    _count(losses, vessel, sign)
    _count(losses[unserved_part:], vessel, sign)


@inlined
def count_late(losses: np.ndarray, vessel: Record, minutes: int, sign: int) -> None:
    if minutes:
        _count(losses, vessel, sign)
        losses[-1] += sign * minutes


@inlined
def _count(part: np.ndarray, vessel: Record, sign: int) -> None:
    part[COUNTS_PER_RANK * vessel.rank] += sign * vessel.persons
    part[COUNTS_PER_RANK * vessel.rank + 1] += sign


@inlined
def minutes_late(vessel: Record, arrival: float) -> int:
    """Begun minutes past the deadline, for a vessel that may be late; 0 for any other."""
    return math.ceil(60 * (arrival - vessel.deadline)) if vessel.may_be_late and arrival > vessel.deadline else 0


@inlined
def excess_loss(losses: np.ndarray, others: np.ndarray) -> int:
    """The first difference between two counts: positive if `losses` is the worse."""
    for index in range(len(losses)):
        if losses[index] != others[index]:
            return losses[index] - others[index]
    return 0


@inlined
def has_unserved(losses: np.ndarray) -> bool:
    total = 0
    for count in losses[len(losses) // 2 : -1]:
        total += count
    return total > 0


@inlined
def has_late(losses: np.ndarray) -> bool:
    return losses[-1] > 0


@inlined
def has_losses(losses: np.ndarray) -> bool:
    return has_late(losses) or has_unserved(losses)
