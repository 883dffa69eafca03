"""From a scenario's vessels and UAVs to the kernels' tables."""

import math
from collections.abc import Sequence

import numpy as np

from deap_msr.model.environment import Wind
from deap_msr.model.flight import leg_costs
from deap_msr.model.geometry import as_array
from deap_msr.model.scenario import Scenario, Station, Uav, Vessel, datums
from deap_msr.model.triage import Triage
from deap_msr.search.legs.airspace import Airspace
from deap_msr.search.plane import FlatPlane, StereographicPlane, as_points
from deap_msr.search.problem import Problem
from deap_msr.search.tables import ROUNDING, UAV, VESSEL

OPEN_SKY = Airspace()
RANGE_MARGIN = 0.002
"""km by which a moving range is narrowed on the globe, so that few stops need moving afterwards."""
COURSE_STEP = 0.1
"""km along a vessel's track that show its course on the plane."""
SAMPLED_STARTS, SAMPLED_ENDS = 24, 48
SHORTEST_SAMPLE = 1e-3
"""Hours. The error of a shorter leg counts as if it were so long."""


def plane_for(scenario: Scenario) -> FlatPlane:
    return StereographicPlane(scenario.positions) if scenario.geographic else FlatPlane()


def build_problem(
    scenario: Scenario,
    plane: FlatPlane,
    vessels: Sequence[Vessel],
    fleet: Sequence[Uav],
    margin: float = 0.0,
    airspace: Airspace = OPEN_SKY,
) -> Problem:
    """`margin` is the share by which limits are tightened."""
    allowed, triage = 1 + ROUNDING - margin, Triage(scenario, vessels)
    vessel_table = _vessel_table(scenario, plane, vessels, triage)
    uav_table = _uav_table(scenario, plane, fleet)
    vessel_table["deadline"] *= allowed
    uav_table["latest_landing"] *= allowed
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
    table["latest_landing"] = [uav.latest_landing for uav in fleet]
    table["airborne"] = [bool(uav.airborne) for uav in fleet]
    table["curvature"], table["tilt"] = plane.curvature, plane.tilt
    table["wind"] = [_velocity(scenario.environment.wind_at(uav.start, uav.ready)) for uav in fleet]
    return table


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
