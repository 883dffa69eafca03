"""The scenario as kernels see it: arrays of records on a plane."""

from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np

Record: TypeAlias = Any
"""One row of a structured array. Kernels read and write its fields as attributes."""

wide = cast(Callable[[Any], int], np.int64)
"""Widens a stored index, so that a kernel is not compiled once more for 32-bit arguments."""

UNASSIGNED = -1
"""The allocation gene of a vessel that no UAV visits."""


def record_type(floats: str, integers: str = "", flags: str = "") -> np.dtype:
    kinds = ((floats, np.float64), (integers, np.int32), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


VESSEL = record_type("x y radius on_scene deadline", flags="urgent")

# x, y is the UAV's station. The wind and the plane's shape are here too, so that a leg needs only this record.
UAV = record_type("x y speed endurance wind_east wind_north curvature tilt")
