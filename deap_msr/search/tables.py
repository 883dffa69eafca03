"""The scenario as kernels see it: arrays of records on a plane, in km and hours."""

from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np

Record: TypeAlias = Any
"""One row of a structured array. Kernels read and write its fields as attributes."""

wide = cast(Callable[[Any], int], np.int64)
"""Widens a stored index or a literal, so that a kernel is not compiled once more for it."""

YES, NO = cast(bool, np.True_), cast(bool, np.False_)
"""For arguments: a kernel would be compiled once more for each literal True or False."""

POINT, NUMBER, INDEX, FLAG = np.complex128, np.float64, np.int32, np.bool_

NONE = -1
"""In place of an index."""
UNASSIGNED = -1
"""The allocation gene of a vessel that no UAV visits."""
ROUNDING = 2e-8
"""Relative slack on limits, so that a flight that takes exactly the endurance is allowed."""


def record_type(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


VESSEL = record_type(
    place=POINT,  # Its datum at time 0.
    velocity=POINT,
    open_side=POINT,  # The direction from its datum of a stop that one UAV alone can make.
    radius=NUMBER,  # How near a stop must be at time 0. In the plane's units if it is still, and else in true km.
    growth=NUMBER,  # How fast that shrinks.
    on_scene=NUMBER,
    deadline=NUMBER,
    weight=NUMBER,  # Its share of all the vessels'.
    persons=np.int64,
    track=INDEX,  # That of its range in the sky's tables, or NONE. With one, the velocity and radius are only guides.
    rank=INDEX,  # In triage; 0 goes first.
    urgent=FLAG,
    still=FLAG,  # Whether the places that reach it never change.
    may_be_late=FLAG,
)

# One for each sortie that a UAV may fly, in order. The wind and the plane's shape are here too, so that a leg needs
# only this record.
UAV = record_type(
    # With a runway, legs run from the end of the climb-out to the start of the approach. Both then count in the climb
    # and the descent, and in the start's length.
    home=POINT,  # At time 0.
    start=POINT,  # One that is caught in a closed area starts where it is out again,
    start_length=NUMBER,  # so far into its route,
    start_hours=NUMBER,  # and so long.
    start_time=NUMBER,  # The earliest of the UAV's first sortie.
    speed=NUMBER,
    endurance=NUMBER,  # What it may use of it, from its take-off or its start.
    climb=NUMBER,
    descent=NUMBER,
    turnaround=NUMBER,
    idle_landing=NUMBER,  # If it is airborne, of its route with no stops,
    idle_length=NUMBER,
    last_change=NUMBER,  # After this hour nothing moves, so no wait helps.
    wind=POINT,  # The way that it blows, east and north; 0 in a grid.
    wind_limit=NUMBER,  # Infinite unless a grid of wind passes it somewhere.
    curvature=NUMBER,
    tilt=NUMBER,
    day=INDEX,  # Which UAV's it is.
    ship=INDEX,  # The track of its station in the sky's tables, or NONE.
    airborne=FLAG,
    idle_has_turns=FLAG,
    is_later=FLAG,  # Whether it follows the sortie before it.
    is_instant=FLAG,  # Whether a flight of no length would change no objective.
    may_wait=FLAG,
)
