"""The tracks in the sky's tables: those of storms, ships and vessels."""

from deap_msr.jit.compiled import inlined
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.tables import Record, wide
from deap_msr.search.vectors import scaled


@inlined
def knot_before(sky: Sky, track: int, time: float) -> int:
    low, high = wide(sky.first_knots[track]), wide(sky.first_knots[track + 1]) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if sky.knots[middle].time <= time else (low, middle)
    return low


@inlined
def circle_at(knot: Record, time: float) -> tuple[complex, float]:
    hours = time - knot.time
    return knot.centre + scaled(knot.velocity, hours), knot.radius + knot.growth * hours


@inlined
def circle_on(sky: Sky, track: int, time: float) -> tuple[complex, float]:
    return circle_at(sky.knots[knot_before(sky, track, time)], time)
