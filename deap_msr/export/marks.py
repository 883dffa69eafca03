"""A sortie as one list of points, which can be moved, added and dropped while each hold stays with its own."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from deap_msr.model.aiming import aimed
from deap_msr.model.flight import fly, timed_path
from deap_msr.model.geometry import Position, as_positions
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario, Uav, Vessel

WELL_INSIDE = 0.06
"""km that are kept from the edge of a range or an area, for the errors of navigation."""
TIMING = 1 / 60
"""Hours by which an arrival may be off, during which a vessel moves on."""


class Mark(NamedTuple):
    """A stop or a turn."""

    position: Position
    vessel: Vessel | None = None
    hold: float = 0.0
    hold_ends: float | None = None
    """When the plan leaves it, if the plan holds there."""

    @property
    def stay(self) -> float:
        return self.hold + (self.vessel.on_scene if self.vessel else 0.0)


class Turning(NamedTuple):
    """How far an aircraft strays from its points, in km. A multicopter does not."""

    cut: float
    """How early it begins a turn."""
    loiter_radius: float

    def narrowed(self, vessel: Vessel, loiters: bool) -> Vessel:
        """With the range that a stop must lie in for the aircraft to enter the true one."""
        stray = max(self.cut, self.loiter_radius) if loiters else self.cut
        inset = WELL_INSIDE + stray + vessel.track.top_speed * TIMING
        return replace(vessel, contact_range=max(0.0, vessel.contact_range - inset), deadline=math.inf)


def marks_of(scenario: Scenario, route: Route) -> list[Mark]:
    """Every point between the start and the landing."""
    path = timed_path(scenario, route)
    positions = as_positions(path.positions, scenario.geographic)
    vessels = [scenario.vessel_by_id[stop.vessel] for stop in route.stops]
    vessel_at = dict(zip(path.stop_rows.tolist(), vessels, strict=True))
    holds, departures = path.holds.tolist(), path.departures.tolist()
    return [
        Mark(positions[row], vessel_at.get(row), holds[row], departures[row] if holds[row] else None)
        for row in range(1, len(positions) - 1)
    ]


def route_through(scenario: Scenario, uav: Uav, marks: Sequence[Mark]) -> Route:
    """A ship is met wherever it is by the end."""
    vessels = [mark.vessel for mark in marks if mark.vessel]
    return fly(scenario, uav, vessels, *_stops_vias_and_holds(marks))


def pulled_in(scenario: Scenario, uav: Uav, marks: Sequence[Mark], turning: Turning) -> list[Mark]:
    """With each stop inside its narrowed range, at the time that it is reached."""
    vessels = [turning.narrowed(mark.vessel, bool(mark.stay)) for mark in marks if mark.vessel]
    stops = aimed(scenario, uav, vessels, *_stops_vias_and_holds(marks))
    return [mark._replace(position=next(stops)) if mark.vessel else mark for mark in marks]


def _stops_vias_and_holds(marks: Sequence[Mark]) -> tuple[list[Position], list[list[Position]], list[float]]:
    stops: list[Position] = []
    vias: list[list[Position]] = [[]]
    for mark in marks:
        if mark.vessel:
            stops.append(mark.position)
            vias.append([])
        else:
            vias[-1].append(mark.position)
    return stops, vias, [mark.hold for mark in marks]
