"""The geometry of one OpenAir zone, drawn record by record."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from deap_msr.errors import InputError, shown
from deap_msr.inputs.airspace.formats.curves import arc, corridor, ring_along
from deap_msr.inputs.airspace.formats.openair_values import length_in, positions_in, radius_and_bearings_in
from deap_msr.inputs.airspace.zones import Disc
from deap_msr.model.geometry import LatLon, line

GEOMETRY_KEYS = ("V", "DP", "DA", "DB", "DC", "DY")
UNEVEN_SHARE, UNEVEN_LENGTH = 0.1, 0.5
"""The ends of an arc whose radii differ by more than this share and these km were not merely rounded."""


@dataclass
class Outline:
    centre: LatLon | None = None
    width: float | None = None
    """These two variables outlast a zone; the direction does not."""
    is_clockwise: bool = True
    has_own_centre: bool = False
    borrows_centre: bool = False
    has_uneven_arc: bool = False
    corners: list[tuple[float, float]] = field(default_factory=list)
    airway: list[tuple[LatLon, float]] = field(default_factory=list)
    circles: list[Disc] = field(default_factory=list)

    def draw(self, key: str, value: str) -> None:
        if key == "DP":
            self.corners += positions_in(value, 1)
        elif key == "V":
            self._assign(value)
        elif key == "DC":
            self.circles.append(Disc(self._centre(), length_in(value)))
        elif key == "DA":
            radius, first, last = radius_and_bearings_in(value)
            self.corners += arc(self._centre(), (radius, radius), (first, last), self.is_clockwise).tolist()
        elif key == "DB":
            self._draw_arc_between(*positions_in(value, 2))
        elif self.width is None:
            raise InputError("needs the airway's width before it, like V W=2.5")
        else:
            self.airway.append((positions_in(value, 1)[0], self.width))

    def rings(self) -> list[np.ndarray]:
        legs = [corridor(start, end, width) for (start, _), (end, width) in pairwise(self.airway) if start != end]
        boundary = [np.array(self.corners)] if self.corners else []
        return [ring_along(corners) for corners in (*boundary, *legs)]

    def discs(self) -> list[Disc]:
        """An airway is round at its bends and ends."""
        return self.circles + [Disc(point, width / 2) for point, width in self.airway]

    def _assign(self, assignment: str) -> None:
        variable, _, value = (part.strip() for part in assignment.partition("="))
        variable = variable.upper()
        if variable == "X":
            (self.centre,) = positions_in(value, 1)
            self.has_own_centre = True
        elif variable == "D" and value.startswith(("+", "-")):  # A widely copied sample has D=-5.
            self.is_clockwise = value.startswith("+")
        elif variable == "W":
            self.width = length_in(value)
        elif variable not in ("Z", "T"):  # These two are for the display.
            raise InputError(f"{shown(assignment)} must be X=position, D=+, D=-, W=width or Z=zoom")

    def _centre(self) -> LatLon:
        if self.centre is None:
            raise InputError("needs a centre before it, like V X=29:15:36 N 089:57:36 W")
        self.borrows_centre |= not self.has_own_centre
        return self.centre

    def _draw_arc_between(self, start: LatLon, end: LatLon) -> None:
        centre = self._centre()
        radii, bearings = zip(line(centre, start), line(centre, end), strict=True)
        self.has_uneven_arc |= max(radii) - min(radii) > max(UNEVEN_SHARE * max(radii), UNEVEN_LENGTH)
        between = arc(centre, radii, bearings, self.is_clockwise)[1:-1]
        self.corners += [start, *between.tolist(), end]
