"""The search for the first minute at which a leg works: strides that grow, and then halving.

Waits end on the minute, so that a small change before one does not move all that follows it.
"""

import math
from typing import NamedTuple

from deap_msr.jit.compiled import inlined
from deap_msr.model.scenario import LONGEST_WAIT
from deap_msr.search.tables import NO, YES, wide

MINUTES_PER_HOUR = 60
SHORTEST_STRIDE, STRIDE_SHARE = 4, 0.2
"""So many minutes, or that share of the wait so far. A shorter opening may be missed."""


class Scan(NamedTuple):
    """In minutes after time 0."""

    first: int
    last: int
    too_soon: int
    works: int
    found: bool


@inlined
def on_the_minute(hour: float) -> float:
    return math.ceil(hour * MINUTES_PER_HOUR) / MINUTES_PER_HOUR


@inlined
def scan_from(clock: float, until: float) -> Scan:
    first = wide(math.floor(clock * MINUTES_PER_HOUR))
    return Scan(first, wide(min(until, clock + LONGEST_WAIT) * MINUTES_PER_HOUR), first, first, NO)


@inlined
def is_over(scan: Scan) -> bool:
    return scan.works - scan.too_soon == 1 if scan.found else scan.too_soon > scan.last


@inlined
def _next_minute(scan: Scan) -> int:
    if not scan.found:
        return scan.too_soon + max(SHORTEST_STRIDE, wide(STRIDE_SHARE * (scan.too_soon - scan.first)))
    return (scan.too_soon + scan.works) // 2


@inlined
def next_try(scan: Scan) -> float:
    return _next_minute(scan) / MINUTES_PER_HOUR


@inlined
def after_try(scan: Scan, works: bool) -> Scan:
    if works:
        return Scan(scan.first, scan.last, scan.too_soon, _next_minute(scan), YES)
    return Scan(scan.first, scan.last, _next_minute(scan), scan.works, scan.found)


@inlined
def outcome(scan: Scan) -> float:
    """The hour found; infinite if there is none."""
    return scan.works / MINUTES_PER_HOUR if scan.found else math.inf
