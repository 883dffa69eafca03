"""Many objects that drift at once, each with its own leeway, until they strand."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from deap_msr.model.drift import leeway_velocities
from deap_msr.model.environment import Environment
from deap_msr.model.geometry import EARTH_RADIUS, ellipsoid, offsets, travel
from deap_msr.model.land import Land, part_way, within_180

STEP = 0.25
"""Hours. In a tidal stream of 2 kt, the path is then within 15 m of the straight steps."""
MOST_STEPS = 499
"""A track holds 500 entries. A longer drift takes longer steps."""
ROUNDING = 1e-9
"""Of a step. It keeps their number the same when time 0 moves."""
POLAR_FROM = 88.0
"""Degrees of latitude from which meridians close in too fast for a plain step."""
SHORT_CUTS_UP_TO = 75.0
"""Degrees of latitude, for steps as long as a cloud of particles is wide."""
LANDWARD = 0.1
"""km. What begins on the beach stays there once it would go so much further from the water."""


class Swarm(NamedTuple):
    """A value, or a row, for each object."""

    positions: np.ndarray
    seen: np.ndarray
    slopes: np.ndarray
    offsets: np.ndarray
    """Its leeway, in the units of `Leeway`: downwind, plus i times that to the right."""
    current_errors: np.ndarray
    """km/h, added to the current."""


class Step(NamedTuple):
    """Of the objects that moved in it. The others have stranded, or have come to the end."""

    rows: np.ndarray
    hours: np.ndarray
    times: np.ndarray
    positions: np.ndarray
    """At its end."""
    winds: np.ndarray
    """The speed at 10 m, at its middle."""


def drift_steps(
    swarm: Swarm, environment: Environment, land: Land | None, until: float, step: float = STEP
) -> Iterator[Step]:
    """From each object's fix on, by the midpoint rule. `land` is None on a plane.

    An object whose last step ends before `until`, or that has none, is ashore.
    """
    times, positions, geographic = swarm.seen.astype(float), swarm.positions.astype(float), land is not None
    counts = np.ceil((until - times) / step - ROUNDING).clip(1, MOST_STEPS)
    shore = _Shore(land, positions) if land else None
    rows = np.flatnonzero((times < until) & ~(shore.is_inland if shore else np.False_))

    def velocities(times: np.ndarray, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        winds = environment.surface_winds(times, positions)
        leeways = leeway_velocities(swarm.slopes[rows], swarm.offsets[rows], winds)
        return environment.currents(times, positions) + swarm.current_errors[rows] + leeways, abs(winds)

    while len(rows):
        now, starts = times[rows], positions[rows]
        hours = (until - now) / counts[rows]
        middles = shifted(starts, velocities(now, starts)[0] * hours / 2, geographic)
        mean_velocities, winds = velocities(now + hours / 2, middles)
        ends, shares = shifted(starts, mean_velocities * hours, geographic), np.ones(len(rows))
        if shore:
            shares = shore.shares_afloat(rows, starts, ends)
            ends = within_180(part_way(starts, ends, shares))
        counts[rows] -= 1
        times[rows] = np.where((counts[rows] == 0) & (shares == 1), until, now + shares * hours)
        positions[rows] = ends
        moved = shares > 0
        yield Step(rows[moved], (shares * hours)[moved], times[rows[moved]], ends[moved], winds[moved])
        rows = rows[(shares == 1) & (counts[rows] > 0)]


class _Shore:
    """Stops what comes to land. A fix may be on land by the shoreline's error, and can then still go to sea."""

    def __init__(self, land: Land, fixes: np.ndarray) -> None:
        self._land, self._km_inland = land, land.km_inland(fixes)
        self._is_on_beach = self._km_inland > 0
        self.is_inland = self._km_inland > land.shore_error

    def shares_afloat(self, rows: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """How much of its step each of the objects makes."""
        shares = np.minimum(1.0, self._land.landfalls(starts, ends))
        if len(beached := np.flatnonzero(self._is_on_beach[rows])):
            shares[beached[self._goes_landward(rows[beached], starts[beached], ends[beached])]] = 0.0
        return shares

    def _goes_landward(self, rows: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        stretches, to_water = self._land.stretches(starts, ends), np.zeros(len(rows))
        is_first = stretches.begins == 0
        to_water[stretches.rows[is_first]] = stretches.ends[is_first]
        self._is_on_beach[rows] = to_water == 1
        # The middle counts too, or a step could cross a spit.
        depths = [self._land.km_inland(part_way(starts, ends, share * to_water)) for share in (0.5, 1.0)]
        return np.maximum(*depths) > self._km_inland[rows] + LANDWARD


def km_per_degree(latitudes: np.ndarray) -> np.ndarray:
    """Rows of those of latitude and of longitude."""
    earth, angles = ellipsoid(), np.radians(latitudes)
    bulge = 1 - earth.es * np.sin(angles) ** 2
    across = np.radians(earth.a / 1000) / np.sqrt(bulge)
    return np.column_stack([across * (1 - earth.es) / bulge, across * np.cos(angles)])


def shifted(starts: np.ndarray, steps: np.ndarray, geographic: bool) -> np.ndarray:
    """`steps` are km east plus i times north. Geodesics would take ten times as long."""
    if not geographic:
        return starts + np.column_stack([steps.real, steps.imag])
    middles = starts[:, 0] + np.degrees(steps.imag / EARTH_RADIUS) / 2
    ends = starts + np.column_stack([steps.imag, steps.real]) / km_per_degree(middles)
    if (polar := np.maximum(abs(starts[:, 0]), abs(ends[:, 0])) > POLAR_FROM).any():
        ends[polar] = travel(starts[polar], 90 - np.angle(steps[polar], deg=True), abs(steps[polar]))
    return ends


def steps_between(start: np.ndarray, ends: np.ndarray, geographic: bool) -> np.ndarray:
    """As `geometry.offsets`, to a few metres in 50 km, and several times as quick. It is east plus i times north."""
    if not geographic or abs(ends[:, 0]).max() > SHORT_CUTS_UP_TO:
        return offsets(start[None], ends, geographic) @ (1, 1j)
    degrees, middles = within_180(ends - start), (ends[:, 0] + start[0]) / 2
    north, east = (degrees * km_per_degree(middles)).T
    meridians_turn = np.radians(degrees[:, 1] / 2) * np.sin(np.radians(middles))
    return (east + 1j * north) * np.exp(1j * meridians_turn)
