"""From a scenario's vessels and UAVs to the kernels' tables."""

import math
from collections.abc import Sequence

import numpy as np

from deap_msr.model.flight import leg_costs
from deap_msr.model.geometry import Legs, Position, as_array, legs
from deap_msr.model.scenario import Scenario, Station, Uav, Vessel, datums
from deap_msr.model.triage import Triage
from deap_msr.search.legs.airspace import Airspace, Knots
from deap_msr.search.legs.wind_map import WindMap
from deap_msr.search.plane import FlatPlane, StereographicPlane, as_points
from deap_msr.search.problem import Problem
from deap_msr.search.tables import NONE, ROUNDING, UAV, VESSEL
from deap_msr.search.track_knots import range_knots, ship_knots

OPEN_SKY = Airspace()
RANGE_MARGIN = 0.002
"""km by which a moving range is narrowed on the globe, so that few stops need moving afterwards."""
COURSE_STEP = 0.1
"""km along a vessel's track that show its course on the plane."""
SAMPLED_STARTS, SAMPLED_ENDS = 24, 48
SHORTEST_SAMPLE = 1e-3
"""Hours. The error of a shorter leg counts as if it were so long."""
FLYABLE_SHARE = 0.95
"""In a grid the worst of the sampled legs count for nothing: they are mostly in a wind that no UAV flies in."""
WIND_MARGIN = 0.02
"""Of a UAV's limit, for the peaks of wind that lie between the search's samples."""
SLOWEST_ON_A_RUNWAY = 0.2
"""Of the airspeed, over the ground. In an hour of still more wind, nothing takes off or lands."""
TYPICAL_FLIGHT = 3.0
"""Hours over which a track gives a vessel's mean velocity."""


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
    heeds_wind: bool = False,
) -> Problem:
    """`fleet` has each UAV once for each sortie. `margin` is the share by which limits are tightened."""
    allowed, triage = 1 + ROUNDING - margin, Triage(scenario, vessels)
    vessel_table = _vessel_table(scenario, plane, vessels, triage)
    uav_table = _uav_table(scenario, plane, fleet)
    vessel_table["deadline"] *= allowed
    uav_table["endurance"] *= allowed
    airspace = _with_ships(airspace, plane, fleet, uav_table)
    airspace = _with_vessel_tracks(airspace, plane, vessels, vessel_table)
    last_knots = [track[-1][0] for track in (*airspace.tracks, *airspace.ships)]
    last_knots += [airspace.winds.grid.time[-1]] if airspace.winds else []
    uav_table["wind_limit"] = [_binding_wind_limit(scenario, uav) if heeds_wind else math.inf for uav in fleet]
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
    table["home"] = as_points(plane.project(as_array([_approach(uav)[0] for uav in fleet])))
    table["start"] = as_points(plane.project(as_array([_climb_out(uav)[-1] for uav in fleet])))
    ways_out = np.array([_costs(scenario, uav, _climb_out(uav)) for uav in fleet]).reshape(-1, 2)
    ways_in = np.array([_costs(scenario, uav, _approach(uav)) for uav in fleet]).reshape(-1, 2)
    table["start_length"] = ways_out[:, 0] + ways_in[:, 0]
    table["start_time"] = [uav.ready for uav in fleet]
    table["speed"] = [uav.speed for uav in fleet]
    table["endurance"] = [uav.endurance - uav.reserve for uav in fleet]
    table["climb"] = [uav.climb for uav in fleet] + ways_out[:, 1]
    table["descent"] = [uav.descent for uav in fleet] + ways_in[:, 1]
    table["turnaround"] = [scenario.turnaround_of(uav) for uav in fleet]
    table["is_later"] = [uav.sortie > 1 for uav in fleet]
    table["is_instant"] = [
        bool(uav.airborne) or (uav.sorties == 1 and uav.sets_out + uav.descent == 0 and not uav.approach)
        for uav in fleet
    ]
    table["day"] = np.cumsum(~table["is_later"]) - 1
    table["airborne"] = [bool(uav.airborne) for uav in fleet]
    table["curvature"], table["tilt"] = plane.curvature, plane.tilt
    table["wind"] = wind.velocity if (wind := scenario.environment.uniform_wind) else 0j
    return table


def _climb_out(uav: Uav) -> list[Position]:
    return [uav.start, *(() if uav.airborne else uav.climb_out)]


def _approach(uav: Uav) -> list[Position]:
    return [*uav.approach, uav.home]


def _costs(scenario: Scenario, uav: Uav, points: list[Position]) -> tuple[float, float]:
    """The length and the hours of a runway's straight legs. In a grid, the hours are the most at any step."""
    if len(points) == 1:
        return 0.0, 0.0
    environment, leg = scenario.environment, legs(as_array(points[:1]), as_array(points[-1:]), scenario.geographic)
    steps = environment.wind_grid.time if environment.wind_grid else np.zeros(1)
    times = np.append(uav.ready, steps[(steps > uav.ready) & (steps < (scenario.flying_time or math.inf))])
    hours = environment.flying_times(uav.speed, Legs(*(part.repeat(len(times), axis=0) for part in leg)), times)
    length = float(leg.lengths[0])
    longest = length / (SLOWEST_ON_A_RUNWAY * uav.speed) if environment.wind_grid else math.inf
    return length, min(float(hours.max()), longest)


def _binding_wind_limit(scenario: Scenario, uav: Uav) -> float:
    """A uniform wind that is too strong has grounded the UAV already."""
    binds = scenario.environment.wind_grid and scenario.environment.strongest_wind > uav.wind_limit
    return uav.wind_limit * (1 - WIND_MARGIN) if binds else math.inf


def _with_ships(airspace: Airspace, plane: FlatPlane, fleet: Sequence[Uav], table: np.ndarray) -> Airspace:
    """Also tells each row of `table` which track is its station's."""
    ships = list(dict.fromkeys(uav.station for uav in fleet if uav.station.moves))
    tracks = {ship: number for number, ship in enumerate(ships, len(airspace.tracks))}
    table["ship"] = [tracks.get(uav.station, NONE) for uav in fleet]
    return airspace._replace(ships=tuple(ship_knots(ship, plane) for ship in ships))


def _with_vessel_tracks(airspace: Airspace, plane: FlatPlane, vessels: Sequence[Vessel], table: np.ndarray) -> Airspace:
    """Also tells each row of `table` which track is its own, and gives it a mean velocity and its widest range."""
    tracks: list[Knots] = []
    table["track"] = NONE
    for record, vessel in zip(table, vessels, strict=True):
        if vessel.waypoints:
            record["track"] = len(airspace.tracks) + len(airspace.ships) + len(tracks)
            tracks.append(range_knots(vessel, plane, RANGE_MARGIN * bool(plane.curvature)))
            times, x, y, radii = np.array(tracks[-1]).T
            later = np.interp(TYPICAL_FLIGHT, times, x + 1j * y)
            record["velocity"], record["radius"] = (later - complex(x[0], y[0])) / TYPICAL_FLIGHT, radii.max()
    return airspace._replace(vessels=tuple(tracks))


def time_error(
    scenario: Scenario, plane: FlatPlane, winds: WindMap | None, vessels: Sequence[Vessel], fleet: Sequence[Uav]
) -> float:
    """The largest relative error of the kernel's flying times on a sample of this scenario's legs."""
    slowest = min(uav.speed for uav in fleet)
    places = list(dict.fromkeys([uav.station.position for uav in fleet] + [vessel.position for vessel in vessels]))
    errors = [0.0]
    for start in places[:: 1 + len(places) // SAMPLED_STARTS]:
        ends = [place for place in places[:: 1 + len(places) // SAMPLED_ENDS] if place != start]
        if not ends:
            continue
        targets, probe = [Vessel("", end) for end in ends], Uav("", Station("", start), slowest)
        problem = build_problem(scenario, plane, targets, [probe], airspace=Airspace(winds=winds))
        times = leg_costs(scenario, probe, as_array([start]), as_array(ends))[1]
        errors += (abs(problem.solo_flights()["arrival"][:, 0] - times) / (times + SHORTEST_SAMPLE)).tolist()
    return float(np.quantile(errors, FLYABLE_SHARE if winds else 1.0))
