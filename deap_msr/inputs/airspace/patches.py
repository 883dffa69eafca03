"""The ground that zones cover, while it is chosen, merged and fitted to the limits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from deap_msr.inputs.airspace.zones import Disc
from deap_msr.model.open_areas import Terms

CLOSED = Terms()
"""The terms of every patch that is closed to this fleet, so that all such can merge."""


class Patch(NamedTuple):
    shape: shapely.Polygon
    """Valid and without holes, in longitude and latitude."""
    name: str
    terms: Terms
    disc: Disc | None = None
    """The circle that the shape encloses, as long as it stands for just that."""


def shapes_of(patches: Sequence[Patch]) -> np.ndarray:
    shapes = np.empty(len(patches), object)
    shapes[:] = [patch.shape for patch in patches]
    return shapes
