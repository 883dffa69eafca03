"""How far inside a range, and outside an area, a route must stay for a real aircraft to do so. Lengths are km."""

import math
from dataclasses import replace
from typing import NamedTuple

from deap_msr.model.airframes import MULTICOPTER
from deap_msr.model.areas import KM_PER_DEGREE, Area, Round
from deap_msr.model.geometry import LatLon, Point
from deap_msr.model.pattern_limits import turn_radius
from deap_msr.model.scenario import Vessel

WELL_INSIDE = 0.06
"""Kept from the edge of a range or an area, for the errors of navigation."""
MOVING_MARGIN = 0.3
"""More round an area that moves, since the aircraft will not be exactly on time."""
TIMING = 1 / 60
"""Hours by which an arrival may be off, during which a vessel moves on."""
EARLY_TURN, TIGHTEST_LOITER = 0.1, 0.08


class Turning(NamedTuple):
    """How far an aircraft strays from its points. A multicopter does not."""

    cut: float
    """How early it begins a turn."""
    loiter_radius: float

    def narrowed(self, vessel: Vessel, loiters: bool) -> Vessel:
        """With the range that a stop must lie in for the aircraft to enter the true one."""
        stray = max(self.cut, self.loiter_radius) if loiters else self.cut
        inset = WELL_INSIDE + stray + vessel.track.top_speed * TIMING
        return replace(vessel, contact_range=max(0.0, vessel.contact_range - inset))


def turning_of(airframe: str, airspeed: float) -> Turning:
    if airframe == MULTICOPTER:
        return Turning(0.0, 0.0)
    tens_of_metres = math.ceil(100 * turn_radius(airspeed))
    return Turning(EARLY_TURN, max(TIGHTEST_LOITER, tens_of_metres / 100))


class Clearance(NamedTuple):
    km: float
    more_if_moving: float = 0.0

    def around(self, area: Area) -> Area:
        km = self.km + self.more_if_moving * area.moves
        return _widened(area, km) if km else area


def _widened(area: Area, km: float) -> Area:
    if isinstance(area, Round):
        return replace(area, track=tuple(one._replace(radius=one.radius and one.radius + km) for one in area.track))
    if not area.geographic:
        ring = area.shape.buffer(km, join_style="mitre", mitre_limit=2).exterior
        return replace(area, corners=tuple(map(Point._make, ring.coords[:-1])))
    from shapely import affinity

    across = math.cos(math.radians(max(abs(corner[0]) for corner in area.corners)))
    shape = affinity.scale(area.shape, across, origin=(0, 0))
    ring = shape.buffer(km / KM_PER_DEGREE, join_style="mitre", mitre_limit=2).exterior
    return replace(area, corners=tuple(LatLon(lat, (x / across + 180) % 360 - 180) for x, lat in ring.coords[:-1]))
