"""The scenario as kernels see it: arrays of records on a plane."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np

Record: TypeAlias = Any
"""One row of a structured array. Kernels read and write its fields as attributes."""

wide = cast(Callable[[Any], int], np.int64)
"""Widens a stored index, so that a kernel is not compiled once more for 32-bit arguments."""

YES, NO = cast(bool, np.True_), cast(bool, np.False_)
"""For arguments: a kernel would be compiled once more for each literal True or False."""

UNASSIGNED = -1
"""The allocation gene of a vessel that no UAV visits."""


def record_type(floats: str, integers: str = "", flags: str = "") -> np.dtype:
    kinds = ((floats, np.float64), (integers, np.int32), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


LATEST_COUNTED = 2**14
"""Minutes. Any later stop counts as only so late."""
ROUNDING = 2e-8
"""Relative slack on limits, so that a flight that takes exactly the endurance is allowed."""

# `worth` is what leaving the vessel unserved adds to the shortfall.
_VESSEL = "x y radius on_scene deadline worth"
VESSEL = record_type(_VESSEL, flags="urgent")
# With a `late_worth`, a late stop is allowed and adds that and its minutes to the shortfall.
# As at time 0. The radius is in true km and shrinks by `growth`. `open_angle` is a contact angle known to work.
TIMED_VESSEL = record_type(f"{_VESSEL} east north growth open_angle late_worth", flags="urgent still")

# x, y is the UAV's home, and `endurance` its latest landing. The wind and the plane's shape are here too, so that a
# leg needs only this record.
_UAV = "x y speed endurance wind_east wind_north curvature tilt"
UAV = record_type(_UAV)
# A UAV that is caught in a no-fly area starts where it is out again, `start_length` into its route.
TIMED_UAV = record_type(f"{_UAV} start_x start_y start_time start_length", flags="airborne")

# Corners from `first_pocket` on lie inside the convex hull, and matter only to a way that begins or ends in there.
OBSTACLE = record_type("x y radius", "first_edge end_edge first_corner first_pocket end_corner")
# `flat` is on the gnomonic plane, as are obstacles and edges; `before` and `after` are unit vectors to the neighbours.
CORNER = record_type("x y flat_x flat_y before_x before_y after_x after_y")
# `least` is a lower bound on the whole way through the corner.
TANGENT = record_type("length least", "corner", "clear")
KNOT = record_type("time x y radius east north growth")
TURN = record_type("x y")
# A leg that has been flown: what decides it, and then its `Way` with the first and last turn.
FLOWN = record_type(
    "from_x from_y clock cosine sine x y arrival length first_x first_y last_x last_y", "uav node turns"
)
VISIT = record_type("x y clock flown urgent_time tardiness", "before")


class Sky(NamedTuple):
    """The no-fly areas."""

    obstacles: np.ndarray
    edges: np.ndarray
    """Rows of x1, y1, x2 and y2."""
    corners: np.ndarray
    gaps: np.ndarray
    """The shortest way between any two corners."""
    toward: np.ndarray
    """For a goal and a corner, the next corner."""
    knots: np.ndarray
    """The moving circles' tracks, one after another."""
    first_knots: np.ndarray
    involved: np.ndarray
    """This and the rest are scratch space."""
    tangents: np.ndarray
    turns: np.ndarray
    flown: np.ndarray
