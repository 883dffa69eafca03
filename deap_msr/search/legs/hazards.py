"""What a leg or a stay meets that changes with the hour: a moving circle, or too strong a wind."""

import math

from deap_msr.jit.compiled import inlined, kernel
from deap_msr.search.legs.sky_tables import Sky
from deap_msr.search.legs.storms import CLEAR, storm_met
from deap_msr.search.legs.straight import local_frame
from deap_msr.search.legs.winds import has_grid, hours_of_piece, is_too_windy, step_for
from deap_msr.search.tables import Record, wide
from deap_msr.search.vectors import norm, scaled

STRONG_WIND = -2
"""In place of a circle's index."""


@inlined
def has_hazards(sky: Sky, uav: Record) -> bool:
    return sky.storm_count > 0 or uav.wind_limit < math.inf


@inlined
def hazard_met(sky: Sky, uav: Record, start: complex, begin: float, end: complex, finish: float) -> int:
    """The first circle that a leg is ever inside; or STRONG_WIND; or CLEAR."""
    if not has_grid(sky) or end == start:
        return met_when_steady(sky, uav, start, begin, end, finish)
    # The ground speed varies, so the UAV may pass each point at nearly any time of the leg.
    if uav.wind_limit == math.inf and storm_met(sky, uav.curvature, start, begin, end, finish, finish - begin) == CLEAR:
        return wide(CLEAR)
    return _met_piece_by_piece(sky, uav, start, begin, end)


@inlined
def met_when_steady(sky: Sky, uav: Record, start: complex, begin: float, end: complex, finish: float) -> int:
    storm = storm_met(sky, uav.curvature, start, begin, end, finish, 0.0)
    if storm == CLEAR and uav.wind_limit < math.inf and is_too_windy(sky, uav, start, begin, end, finish):
        return wide(STRONG_WIND)
    return storm


@kernel
def _met_piece_by_piece(sky: Sky, uav: Record, start: complex, clock: float, end: complex) -> int:
    """In a grid, the ground speed is steady only for a short way."""
    length = local_frame(uav, start, end)[0] * norm(end - start)
    pieces = math.ceil(length / step_for(sky, length))
    stride = scaled(end - start, 1 / pieces)
    for piece in range(pieces):
        here = start + scaled(stride, piece)
        later = clock + hours_of_piece(sky, uav, here, here + stride, length / pieces, clock)
        hazard = met_when_steady(sky, uav, here, clock, here + stride, later)
        if hazard != CLEAR:
            return hazard
        clock = later
    return wide(CLEAR)


@inlined
def is_covered(sky: Sky, uav: Record, place: complex, begin: float, end: float) -> bool:
    """Whether a stay ever meets a hazard."""
    return met_when_steady(sky, uav, place, begin, place, end) != CLEAR
