"""From a scenario's vessels and UAVs to the kernels' tables."""

import math
from collections.abc import Sequence

import numpy as np

from deap_msr.model.environment import Wind
from deap_msr.model.flight import leg_costs
from deap_msr.model.geometry import as_array
from deap_msr.model.scenario import Scenario, Station, Uav, Vessel, datums
from deap_msr.model.triage import Triage
from deap_msr.search.legs.airspace import Airspace, Knots
from deap_msr.search.legs.straight import LATEST
from deap_msr.search.plane import FlatPlane, StereographicPlane, as_points
from deap_msr.search.problem import Problem
from deap_msr.search.tables import NONE, ROUNDING, UAV, VESSEL

OPEN_SKY = Airspace()
RANGE_MARGIN = 0.002
"""km by which a moving range is narrowed on the globe, so that few stops need moving afterwards."""
COURSE_STEP = 0.1
"""km along a vessel's track that show its course on the plane."""
SAMPLED_STARTS, SAMPLED_ENDS = 24, 48
SHORTEST_SAMPLE = 1e-3
"""Hours. The error of a shorter leg counts as if it were so long."""
SHIP_SPACING = 5.0
"""km between the knots of a ship's track on the globe, which then errs by under a metre."""
LONGEST_VOYAGE = 10_000.0
"""km that it is followed for."""


def plane_for(scenario: Scenario) -> FlatPlane:
    return StereographicPlane(scenario.positions) if scenario.geographic else FlatPlane()


def build_problem(
    scenario: Scenario,
    plane: FlatPlane,
    vessels: Sequence[Vessel],
    fleet: Sequence[Uav],
    margin: float = 0.0,
    airspace: Airspace = OPEN_SKY,
    may_wait: bool = False,
) -> Problem:
    """`fleet` has each UAV once for each sortie. `margin` is the share by which limits are tightened."""
    allowed, triage = 1 + ROUNDING - margin, Triage(scenario, vessels)
    vessel_table = _vessel_table(scenario, plane, vessels, triage)
    uav_table = _uav_table(scenario, plane, fleet)
    vessel_table["deadline"] *= allowed
    uav_table["endurance"] *= allowed
    airspace = _with_ships(airspace, plane, fleet, uav_table)
    last_knots = [track[-1][0] for track in (*airspace.tracks, *airspace.ships)]
    uav_table["last_change"] = max(last_knots, default=0.0) if vessel_table["still"].all() else math.inf
    uav_table["may_wait"] = may_wait & (uav_table["last_change"] > 0)
    return Problem(vessel_table, uav_table, np.array(triage.shortfall_weights(scenario.allow_late)), airspace)


def _vessel_table(scenario: Scenario, plane: FlatPlane, vessels: Sequence[Vessel], triage: Triage) -> np.ndarray:
    table = np.zeros(len(vessels), VESSEL)
    table["still"] = [vessel.is_still for vessel in vessels]
    table["on_scene"] = [vessel.on_scene for vessel in vessels]
    table["deadline"] = [vessel.deadline for vessel in vessels]
    table["may_be_late"] = [scenario.allow_late and vessel.deadline < math.inf for vessel in vessels]
    table["urgent"] = [vessel.id in scenario.urgent_ids for vessel in vessels]
    table["rank"] = [triage.ranks[vessel.id] for vessel in vessels]
    table["persons"] = [triage.persons[vessel.id] for vessel in vessels]
    weights = np.array([scenario.weights.get(vessel.id, 1.0) for vessel in vessels])
    table["weight"] = weights / weights.sum()
    table["open_side"] = 1
    places, reaches = datums(vessels, 0.0), np.array([vessel.reach(0) for vessel in vessels])
    centres, table["radius"] = plane.discs(places, reaches)
    table["place"] = as_points(centres)
    if moving := [vessel for vessel in vessels if not vessel.is_still]:
        rows = ~table["still"]
        table["place"][rows] = as_points(plane.project(places[rows]))
        table["radius"][rows] = (reaches[rows] - RANGE_MARGIN * scenario.geographic).clip(0)
        table["growth"][rows] = [vessel.error_growth for vessel in moving]
        speeds = np.array([vessel.track.top_speed for vessel in moving])
        ahead = as_points(plane.project(datums(moving, COURSE_STEP / np.where(speeds, speeds, 1))))
        table["velocity"][rows] = speeds * np.sign(ahead - table["place"][rows])
    return table


def _uav_table(scenario: Scenario, plane: FlatPlane, fleet: Sequence[Uav]) -> np.ndarray:
    table = np.zeros(len(fleet), UAV)
    table["home"] = as_points(plane.project(as_array([uav.home for uav in fleet])))
    table["start"] = as_points(plane.project(as_array([uav.start for uav in fleet])))
    table["start_time"] = [uav.ready for uav in fleet]
    table["speed"] = [uav.speed for uav in fleet]
    table["endurance"] = [uav.endurance - uav.reserve for uav in fleet]
    table["climb"] = [uav.climb for uav in fleet]
    table["descent"] = [uav.descent for uav in fleet]
    table["turnaround"] = [scenario.turnaround_of(uav) for uav in fleet]
    table["is_later"] = [uav.sortie > 1 for uav in fleet]
    table["is_instant"] = [
        bool(uav.airborne) or (uav.sorties == 1 and uav.sets_out + uav.descent == 0) for uav in fleet
    ]
    table["day"] = np.cumsum(~table["is_later"]) - 1
    table["airborne"] = [bool(uav.airborne) for uav in fleet]
    table["curvature"], table["tilt"] = plane.curvature, plane.tilt
    table["wind"] = [_velocity(scenario.environment.wind_at(uav.start, uav.ready)) for uav in fleet]
    return table


def _with_ships(airspace: Airspace, plane: FlatPlane, fleet: Sequence[Uav], table: np.ndarray) -> Airspace:
    """Also tells each row of `table` which track is its station's."""
    ships = list(dict.fromkeys(uav.station for uav in fleet if uav.station.moves))
    tracks = {ship: number for number, ship in enumerate(ships, len(airspace.tracks))}
    table["ship"] = [tracks.get(uav.station, NONE) for uav in fleet]
    return airspace._replace(ships=tuple(_ship_knots(ship, plane) for ship in ships))


def _ship_knots(ship: Station, plane: FlatPlane) -> Knots:
    """Straight pieces on the plane."""
    speed, bends = ship.track.top_speed, [0.0, *(time for time, *_ in ship.waypoints if time > 0)]
    end = bends[-1] if ship.waypoints else LONGEST_VOYAGE / speed if plane.curvature else LATEST
    times = np.union1d(bends, [end])
    if plane.curvature:
        times = np.union1d(times, np.arange(0, min(end, LONGEST_VOYAGE / speed), SHIP_SPACING / speed))
    places = plane.project(ship.track.positions_at(times))
    return tuple(map(tuple, np.column_stack([times, places, np.zeros(len(times))]).tolist()))


def _velocity(wind: Wind | None) -> complex:
    if wind is None:
        return 0j
    blows_from = math.radians(wind.direction)
    return -wind.speed * complex(math.sin(blows_from), math.cos(blows_from))


def time_error(scenario: Scenario, plane: FlatPlane, vessels: Sequence[Vessel], fleet: Sequence[Uav]) -> float:
    """The largest relative error of the kernel's flying times on a sample of this scenario's legs."""
    slowest = min(fleet, key=lambda uav: uav.speed)
    places = list(dict.fromkeys([uav.station.position for uav in fleet] + [vessel.position for vessel in vessels]))
    worst = 0.0
    for start in places[:: 1 + len(places) // SAMPLED_STARTS]:
        ends = [place for place in places[:: 1 + len(places) // SAMPLED_ENDS] if place != start]
        if not ends:
            continue
        targets = [Vessel("", end) for end in ends]
        probe = Uav("", Station("", start), slowest.speed)
        estimates = build_problem(scenario, plane, targets, [probe]).solo_flights()["arrival"][:, 0]
        times = leg_costs(scenario, slowest, as_array([start]), as_array(ends))[1]
        worst = max(worst, float((abs(estimates - times) / (times + SHORTEST_SAMPLE)).max()))
    return worst
