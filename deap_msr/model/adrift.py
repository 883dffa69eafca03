"""Where a scenario's objects go from their last fixes: on a steady motion, or along a track that may end ashore."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from deap_msr.model.drift import DRIFTERS, drift, error_growths, leeway_velocities, stated_or_usual
from deap_msr.model.geometry import as_array, as_positions, offsets
from deap_msr.model.grid import Grid
from deap_msr.model.land import LANDS, Land, part_way, within_180
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.model.swarm import STEP, Swarm, drift_steps, km_per_degree
from deap_msr.model.thinning import Thinner
from deap_msr.model.track import Waypoint

STRANDING_MATTERS = 24.0
"""Hours. In steady weather, an object that is afloat so long keeps a plain motion."""
TRACK_LASTS = 48.0
"""Hours, which leave room for replanning. Both are longer if the fleet can fly for longer."""
TOLERANCE = 0.025
"""km, east and north, by which a track may leave the drift."""
MANY_OBJECTS = 2_500
"""With more, the tolerance grows in step, which keeps the stored scenario small."""
DECIMALS = 5
"""Of a track's numbers: about a metre of latitude."""
SAME_PLACE, SAME_SHARE = 0.5, 0.03
"""km, and the share of the distance drifted, within which a track is taken for the weather's own."""


def is_uniform(scenario: Scenario) -> bool:
    return not (isinstance(scenario.wind, Grid) or isinstance(scenario.current, Grid))


def judged_until(vessel: Vessel) -> float:
    """The end of the first part of its drift, which every replan leaves as it is."""
    return min(vessel.seen + STRANDING_MATTERS, vessel.waypoints[-1].time if vessel.waypoints else np.inf)


def drifts_with_weather(scenario: Scenario, vessel: Vessel) -> bool:
    """Whether an object's datum is the weather's, and not the user's own. A stored scenario does not say."""
    until = judged_until(vessel)
    if until <= vessel.seen or (until < vessel.seen + STRANDING_MATTERS and not _ends_ashore(scenario, vessel)):
        return False
    times, hours = np.linspace(vessel.seen, until, round(STRANDING_MATTERS / STEP) + 1, retstep=True)
    datums, middles = vessel.track.positions_at(times), times[1:] - hours / 2
    places, environment = vessel.track.positions_at(middles), scenario.environment
    leeways = leeway_velocities(*DRIFTERS[vessel.drifter].mean_leeway, environment.surface_winds(middles, places))
    expected = hours * (environment.currents(middles, places) + leeways)
    made = offsets(datums[:-1], datums[1:], scenario.geographic) @ (1, 1j)
    return bool(abs((made - expected).cumsum()).max() <= SAME_PLACE + SAME_SHARE * abs(expected).sum())


def _ends_ashore(scenario: Scenario, vessel: Vessel) -> bool:
    end = as_array([vessel.waypoints[-1].position])
    return scenario.geographic and bool(np.isfinite(LANDS[0].shore_distances(end, LANDS[0].shore_error)[0]))


def land_of_objects(scenario: Scenario) -> Land:
    """The shoreline on which they strand."""
    everyone = (*scenario.vessels, *(scenario.done or ()))
    return Land.around(as_array([vessel.position for vessel in everyone if vessel.drifter]))


def set_adrift(scenario: Scenario, with_own_growth: Collection[str]) -> Scenario:
    """Give a motion or a track to each object that has neither. The ids are of those that state their error growth."""
    everyone = (*scenario.vessels, *(scenario.done or ()))
    objects = [vessel for vessel in everyone if vessel.drifter and not (vessel.motion or vessel.waypoints)]
    if not objects:
        return scenario
    if is_uniform(scenario):
        adrift = _in_steady_weather(scenario, objects, with_own_growth)
    else:
        adrift = _tracked(scenario, objects, with_own_growth, max(TRACK_LASTS, scenario.flying_time))
    changed = {vessel.id: vessel for vessel in adrift}
    return replace(
        scenario,
        vessels=tuple(changed.get(vessel.id, vessel) for vessel in scenario.vessels),
        done=scenario.done and tuple(changed.get(vessel.id, vessel) for vessel in scenario.done),
    )


def _in_steady_weather(scenario: Scenario, objects: list[Vessel], with_own_growth: Collection[str]) -> list[Vessel]:
    drifts = {}  # Place and time make no difference.
    for one in objects:
        if one.drifter not in drifts:
            drifts[one.drifter] = drift(
                one.drifter, scenario.environment, one.position, one.seen, scenario.current_error
            )

    def steady(vessel: Vessel) -> Vessel:
        motion, growth = drifts[vessel.drifter]
        own_growth = vessel.error_growth if vessel.id in with_own_growth else growth
        return replace(vessel, motion=motion if motion.speed else None, error_growth=own_growth)

    moving = [one for one in objects if scenario.geographic and drifts[one.drifter][0].speed]
    until = round(max(STRANDING_MATTERS, scenario.flying_time), DECIMALS)
    tracked = _tracked(scenario, moving, with_own_growth, until) if moving else []
    stranded = {one.id: one for one in tracked if one.waypoints[-1].time < until}
    return [stranded.get(one.id) or steady(one) for one in objects]


def _tracked(scenario: Scenario, objects: list[Vessel], with_own_growth: Collection[str], until: float) -> list[Vessel]:
    own_growths = np.array([one.error_growth if one.id in with_own_growth else np.nan for one in objects])
    return [
        replace(one, waypoints=_waypoints(one, track, scenario.geographic), error_growth=float(own))
        for one, track, own in zip(
            objects, _tracks(scenario, objects, own_growths, until), np.nan_to_num(own_growths), strict=True
        )
    ]


def _tracks(scenario: Scenario, objects: Sequence[Vessel], own_growths: np.ndarray, until: float) -> list[np.ndarray]:
    """Rows of time, position and error. Longitudes may run past 180."""
    swarm, kinds = _mean_swarm(objects), np.array([list(DRIFTERS).index(one.drifter) for one in objects])
    land = land_of_objects(scenario) if scenario.geographic else None
    tolerances = np.full((len(objects), 3), TOLERANCE * max(1.0, len(objects) / MANY_OBJECTS))
    if land:
        tolerances[:, :2] /= km_per_degree(swarm.positions[:, 0].clip(-80, 80))
    errors = [one.position_error for one in objects]
    thinner = Thinner(np.column_stack([swarm.seen, swarm.positions, errors]), tolerances)
    for rows, hours, times, positions, winds in drift_steps(swarm, scenario.environment, land, until):
        before, own = thinner.latest[rows], own_growths[rows]
        growths = np.where(
            np.isnan(own), error_growths(kinds[rows], winds, stated_or_usual(scenario.current_error)), own
        )
        unwrapped = part_way(before[:, 1:3], positions, 1.0) if land else positions
        is_later = times > before[:, 0]
        thinner.add(rows[is_later], np.column_stack([times, unwrapped, before[:, 3] + growths * hours])[is_later])
    return thinner.tracks()


def _mean_swarm(objects: Sequence[Vessel]) -> Swarm:
    slopes, leeway_offsets = np.array([DRIFTERS[one.drifter].mean_leeway for one in objects]).T
    seen = np.array([one.seen for one in objects], float)
    return Swarm(
        as_array([one.position for one in objects]), seen, slopes, leeway_offsets, np.zeros(len(objects), complex)
    )


def _waypoints(vessel: Vessel, track: np.ndarray, geographic: bool) -> tuple[Waypoint, ...]:
    """The first is the fix itself, unrounded."""
    if geographic:
        track[:, 1:3] = within_180(track[:, 1:3])
    rounded = track.round(DECIMALS) + 0.0  # That turns -0.0 into 0.0.
    later = rounded[1:][np.diff(rounded[:, 0]) > 0]
    rest = map(Waypoint, later[:, 0].tolist(), as_positions(later[:, 1:3], geographic), later[:, 3].tolist())
    return Waypoint(vessel.seen, vessel.position, vessel.position_error), *rest
