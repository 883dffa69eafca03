"""The paths of an object's particles from its fix, as km from its datum. A path depends on the age of the fix alone.

So a replan, which moves time 0, finds each particle where the earlier search passed it.
"""

import math
from typing import NamedTuple

import numpy as np

from deap_msr.model.adrift import drifts_with_weather, is_uniform, judged_until
from deap_msr.model.areas import KM_PER_DEGREE
from deap_msr.model.draws import NINE_IN_TEN, PARTICLES, current_errors, draws
from deap_msr.model.drift import (
    CURRENT_ERROR,
    DRIFTERS,
    error_growths_of,
    leeway_strays,
    leeways_of_particles,
    stated_or_usual,
)
from deap_msr.model.geometry import as_array
from deap_msr.model.land import Land, within_180
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.model.shorelines import outlines
from deap_msr.model.swarm import Swarm, drift_steps, shifted, steps_between

EARLY_AGES = (0.0, 0.5, 1.0, 1.5, *range(2, 12))
LATER_AGES_RISE = 1.1
"""Times the age before. Between two ages a path is straight beside the datum."""
AGES = np.append(EARLY_AGES, 12 * LATER_AGES_RISE ** np.arange(80))
"""Hours since the fix, for nearly three years."""
STEP, MOST_STEPS = 0.5, 8
"""Hours of a step through a grid, and the most steps between two ages. Particles need not be as exact as a datum."""
BRISK_DRIFT = 10.0
"""km/h. The shoreline must allow for steps at this speed."""
QUICK_SHORELINE, SEA_ROOM = "i", 10.0
"""It tells the open sea, with so many km to spare for the rocks and the bends that it leaves out."""


class _Spread(NamedTuple):
    """How an object's error would grow by its kind, with a value for each span between two ages."""

    current_error: float
    winds: np.ndarray
    """At the datum."""
    gained: np.ndarray
    """km since the fix, by the end of the span."""


def ages_to_cover(age: float) -> np.ndarray:
    return AGES[: max(2, int(np.searchsorted(AGES, age)) + 1)]


def drifted(scenario: Scenario, vessel: Vessel, ages: np.ndarray) -> np.ndarray:
    """A row for each of those `AGES`. Round a motion or a track of the user's own, nothing strands."""
    if is_uniform(scenario):
        strays = _round_the_datum(scenario, vessel, ages)
        if not (_may_strand(scenario, vessel, ages, strays) and drifts_with_weather(scenario, vessel)):
            return strays
    elif not drifts_with_weather(scenario, vessel):
        return _round_the_datum(scenario, vessel, ages)
    return _through_the_weather(scenario, vessel, ages)


def _spread(scenario: Scenario, vessel: Vessel, ages: np.ndarray) -> _Spread:
    middles = vessel.seen + (ages[:-1] + ages[1:]) / 2
    winds = scenario.environment.surface_winds(middles, vessel.track.positions_at(middles))
    current_error = stated_or_usual(scenario.current_error)
    growths = error_growths_of(vessel.drifter, abs(winds), current_error)
    is_said_to_grow = vessel.error(vessel.seen + ages[-1]) > vessel.error(vessel.seen)
    if is_said_to_grow and not growths.any():  # There would be nothing to scale.
        current_error = CURRENT_ERROR
        growths = error_growths_of(vessel.drifter, abs(winds), current_error)
    return _Spread(current_error, winds, np.cumsum(growths * np.diff(ages)))


def _round_the_datum(scenario: Scenario, vessel: Vessel, ages: np.ndarray) -> np.ndarray:
    """In closed form: all feel the datum's wind, and are scaled to the error that the vessel has at each age."""
    spread, errors = _spread(scenario, vessel, ages), np.array([vessel.error(vessel.seen + age) for age in ages])
    leeways = {wind: leeway_strays(vessel.drifter, wind) for wind in set(spread.winds.tolist())}
    strays = np.empty((len(ages), PARTICLES), complex)
    strays[0] = _fix_errors(errors[0])
    blown = np.zeros(PARTICLES, complex)
    for row, (wind, gained) in enumerate(zip(spread.winds.tolist(), spread.gained.tolist(), strict=True), 1):
        blown += leeways[wind] * (ages[row] - ages[row - 1])
        scale = max(0.0, errors[row] - errors[0]) / gained if gained else 0.0
        carried = spread.current_error * _carried(ages[row])
        strays[row] = _fix_errors(min(errors[0], errors[row])) + scale * (blown + carried)
    return strays


def _fix_errors(error: float) -> np.ndarray:
    return error / NINE_IN_TEN * draws().fix


def _carried(age: float) -> np.ndarray:
    """km, by a current whose error is 1 km/h."""
    return age * current_errors(float(age)) if age else np.zeros(PARTICLES, complex)


def _may_strand(scenario: Scenario, vessel: Vessel, ages: np.ndarray, strays: np.ndarray) -> bool:
    if not scenario.geographic:
        return False
    datums = vessel.track.positions_at(vessel.seen + ages)
    return bool(vessel.waypoints) or _has_shore(datums, float(abs(strays).max()) + SEA_ROOM)


def _has_shore(positions: np.ndarray, km: float) -> bool:
    """Whether the box with so much room round them has any."""
    lats, lons = (positions[0] + within_180(positions - positions[0])).T
    south, north = lats.min() - km / KM_PER_DEGREE, lats.max() + km / KM_PER_DEGREE
    room = min(180.0, km / KM_PER_DEGREE / math.cos(math.radians(min(90.0, max(-south, north)))))
    west, east = lons.min() - room, lons.max() + room
    shores = (outline.points for outline in outlines((west, east, south, north), QUICK_SHORELINE))
    return any(((points >= (west, south)) & (points <= (east, north))).all(axis=1).any() for points in shores)


def _through_the_weather(scenario: Scenario, vessel: Vessel, ages: np.ndarray) -> np.ndarray:
    """Each feels the wind and current where it is, and stays where it strands."""
    spread = _spread(scenario, vessel, ages_to_cover(judged_until(vessel) - vessel.seen))
    scale = _scale(vessel, spread)
    slopes, offsets = _scaled_leeways(vessel.drifter, scale)
    times, positions, afloat = vessel.seen + ages, _starts(vessel, scenario.geographic), np.arange(PARTICLES)
    datums = vessel.track.positions_at(times)
    strays = np.empty((len(ages), PARTICLES), complex)
    strays[0] = steps_between(datums[0], positions, scenario.geographic)
    for row, hours in enumerate(np.diff(ages).tolist(), 1):
        errors = scale * spread.current_error * (_carried(ages[row]) - _carried(ages[row - 1])) / hours
        begins = np.full(len(afloat), times[row - 1])
        swarm = Swarm(positions[afloat], begins, slopes[afloat], offsets[afloat], errors[afloat])
        positions[afloat], is_afloat = _moved_on(scenario, swarm, hours, times[row])
        afloat = afloat[is_afloat]
        strays[row] = steps_between(datums[row], positions, scenario.geographic)
    return strays


def _scale(vessel: Vessel, spread: _Spread) -> float:
    """The growth that the vessel states, over that of its kind."""
    until = judged_until(vessel)
    usual = np.interp(until - vessel.seen, AGES[: len(spread.gained) + 1], np.append(0.0, spread.gained))
    return max(0.0, vessel.error(until) - vessel.error(vessel.seen)) / float(usual) if usual else 0.0


def _scaled_leeways(kind: str, scale: float) -> list[np.ndarray]:
    pairs = zip(leeways_of_particles(kind), DRIFTERS[kind].mean_leeway, strict=True)
    return [mean + scale * (own - mean) for own, mean in pairs]


def _starts(vessel: Vessel, geographic: bool) -> np.ndarray:
    """It was seen in the water, so a particle that the fix's error puts on land starts where another one does."""
    fix = as_array([vessel.track.position_at(vessel.seen)]).repeat(PARTICLES, axis=0)
    starts = shifted(fix, _fix_errors(vessel.error(vessel.seen)), geographic)
    if geographic and not (is_land := Land.around(starts).covers(starts)).all():
        at_sea = starts[~is_land]
        starts[is_land] = at_sea[np.linspace(0, len(at_sea) - 1, is_land.sum()).astype(int)]
    return starts


def _moved_on(scenario: Scenario, swarm: Swarm, hours: float, until: float) -> tuple[np.ndarray, np.ndarray]:
    """Where each is after those hours, and whether it is still afloat."""
    step = hours / (1 if is_uniform(scenario) else min(MOST_STEPS, math.ceil(hours / STEP)))
    land = Land.around(swarm.positions, BRISK_DRIFT * step) if scenario.geographic else None
    positions, times = swarm.positions.copy(), swarm.seen.copy()
    for moved in drift_steps(swarm, scenario.environment, land, until, step) if len(times) else ():
        positions[moved.rows], times[moved.rows] = moved.positions, moved.times
    return positions, times == until
