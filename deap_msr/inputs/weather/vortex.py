"""A storm's wind at 10 m: a modified Rankine vortex through the radii of its report. docs/weather.md has the sources.

A velocity, or an offset in km, is east plus i times north.
"""

import cmath
import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from deap_msr.inputs.storms.reports import QUADRANT_CENTRES, QUARTER
from deap_msr.model.areas import WINDS, Circle, Storm
from deap_msr.model.geometry import EARTH_RADIUS, LatLon, Position, offsets
from deap_msr.model.track import Waypoint, trail_through
from deap_msr.model.units import NAUTICAL_MILE

MEAN_OF_LARGEST = 0.85
"""A report gives each quadrant's largest radius, and the vortex goes through its mean."""
INFLOW = math.radians(22.6)
SHARE_OF_MOTION, TURN_OF_MOTION = 0.55, math.radians(20)
SURFACE_OVER_GRADIENT = 0.9
OUTER_DECAY = 0.5
"""Outside the last radius that is given, the wind falls with this power of the distance."""
PEAK_WITHIN = 0.8
"""The peak lies at most this share of the way to a quadrant's innermost radius."""
HIGHEST_ASSUMED_PEAK = 140 * NAUTICAL_MILE
PLANAR_LATITUDE = 25.0
"""Where a storm with x and y is taken to be."""
TABLE = np.linspace(math.log(0.1), math.log(20_000), 1200)
"""The logarithms of the distances at which a profile is kept: 1% apart, and out to the far side of the Earth."""
WEAKEST = 1e-3
"""km/h. It stands for a calm, which has no logarithm."""


class _State(NamedTuple):
    """The storm at one entry of its track."""

    speeds: np.ndarray
    """Of its turning alone: by quadrant, and by the distances of `TABLE`."""
    carried: complex
    """What its motion adds."""
    peak_radius: float
    gale_radius: float


class Vortex:
    def __init__(self, storm: Storm) -> None:
        entries = [
            entry._replace(
                peak_wind=storm.peak_wind if entry.peak_wind is None else entry.peak_wind,
                quadrants=entry.quadrants or storm.quadrants,
            )
            for entry in storm.track or (storm.now,)
        ]
        self.trail = trail_through([Waypoint(entry.time, entry.position) for entry in entries])
        self.spin = -1 if _latitude(storm.position) < 0 else 1
        """1 is anticlockwise."""
        self.assumed_peak = max((_assumed_peak(entry) for entry in entries if entry.peak_wind is None), default=0.0)
        self.lacks_quadrants = not any(entry.quadrants for entry in entries)
        self._motions = self._motions_at_entries()
        self._states = [self._fitted(entry, motion) for entry, motion in zip(entries, self._motions, strict=True)]

    def peak_radii(self, times: np.ndarray) -> np.ndarray:
        return np.interp(times, self.trail.times, [state.peak_radius for state in self._states])

    def speeds_over_ground(self, times: np.ndarray) -> np.ndarray:
        return np.interp(times, self.trail.times, abs(self._motions), left=0, right=0)

    def winds(self, time: float, y: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        """At the nodes of these axes: the wind, and the distance from the centre. Then the radius of its gales."""
        state = self._state_at(time)
        distance, from_centre, outward = _seen_from(self.trail.position_at(time), y, x)
        column = (np.log(np.maximum(distance, 1e-9)) - TABLE[0]) / (TABLE[1] - TABLE[0])
        row = (90 - np.degrees(np.angle(from_centre)) - QUADRANT_CENTRES[0]) / QUARTER
        speed = _looked_up(state.speeds, row, column.clip(0, len(TABLE) - 2))
        return speed * outward * self._blowing + state.carried, distance, state.gale_radius

    @property
    def _blowing(self) -> complex:
        """The turn from straight out to the way that the wind goes."""
        return cmath.rect(1, self.spin * (math.pi / 2 + INFLOW))

    def _state_at(self, time: float) -> _State:
        times = self.trail.times
        after = min(bisect_right(times, time), len(times) - 1)
        before = max(0, after - 1)
        share = float(np.interp(time, times[[before, after]], [0, 1]))
        pairs = zip(self._states[before], self._states[after], strict=True)
        return _State._make(one + share * (two - one) for one, two in pairs)  # type: ignore[operator]

    def _motions_at_entries(self) -> np.ndarray:
        times, positions = self.trail.times, self.trail.positions
        if len(times) == 1:
            return np.zeros(1, complex)
        steps = offsets(positions[:-1], positions[1:], self.trail.geographic) @ (1, 1j)
        return np.gradient(np.append(0, steps.cumsum()), times)

    def _fitted(self, entry: Circle, motion: complex) -> _State:
        peak = _assumed_peak(entry) if entry.peak_wind is None else entry.peak_wind
        carried = SHARE_OF_MOTION * motion * cmath.rect(1, self.spin * TURN_OF_MOTION)
        if abs(carried) > peak / 2:  # A weak storm that races would have no turning left.
            carried *= peak / 2 / abs(carried)
        peak_radius, speeds, cores = _peak_radius(peak, entry.position), [], []
        for quadrant, bearing in enumerate(QUADRANT_CENTRES):
            along = carried / (cmath.rect(1, math.radians(90 - bearing)) * self._blowing)
            radii = {speed: radii[quadrant] for speed, radii in _mean_radii(entry).items()}
            known = [(radius, _turning(speed, along)) for speed, radius in radii.items() if radius]
            # Winds that blow in other quadrants only are more than this one's peak.
            top = min([peak - abs(carried), *(_turning(speed, along) for speed in radii if not radii[speed])])
            cores.append(min([peak_radius, *(PEAK_WITHIN * radius for radius, _ in known)]))
            speeds.append(_profile([(cores[-1], max([top, *(speed for _, speed in known)])), *known]))
        return _State(np.array(speeds), carried, max(cores), entry.radius)


def _mean_radii(entry: Circle) -> dict[float, np.ndarray]:
    """By quadrant, for each wind in km/h that blows anywhere, the strongest first."""
    radii = {}
    for knots, quadrants in zip(WINDS, entry.quadrants or (None,) * len(WINDS), strict=True):
        if any(four := quadrants or (entry.radius_of(knots) or 0.0,) * 4):
            radii[knots * NAUTICAL_MILE] = MEAN_OF_LARGEST * np.array(four)
    return dict(reversed(radii.items()))


def _turning(wind: float, carried: complex) -> float:
    """The speed of turning that makes such a `wind` with the motion's share, whose real part is along the turning."""
    return math.sqrt(max(0.0, wind**2 - carried.imag**2)) - carried.real


def _profile(known: list[tuple[float, float]]) -> np.ndarray:
    """Linear up to the first pair of a radius and a speed, and power laws through the others."""
    radii, speeds = np.log(np.maximum(known, WEAKEST)).T
    radii = np.maximum.accumulate(radii)
    inside, outside = np.minimum(0, TABLE - radii[0]), np.maximum(0, TABLE - radii[-1])
    return np.exp(np.interp(TABLE, radii, speeds) + inside - OUTER_DECAY * outside)


def _peak_radius(peak: float, position: Position) -> float:
    """Willoughby, Darling and Rahn (2006), whose wind is in m/s."""
    return 46.4 * math.exp(-0.0155 * peak / 3.6 / SURFACE_OVER_GRADIENT + 0.0169 * abs(_latitude(position)))


def _assumed_peak(entry: Circle) -> float:
    """The outer profile, carried inward from the innermost radius; but short of any wind that is said not to blow."""
    if not (radii := _mean_radii(entry)):
        return 0.0
    peak = strongest = max(radii)
    absent = [knots * NAUTICAL_MILE for knots in WINDS if entry.radius_of(knots) == 0]
    most = min([HIGHEST_ASSUMED_PEAK, *(speed for speed in absent if speed > strongest)])
    for _ in range(10):  # The peak and its radius depend on each other.
        ratio = max(1 / PEAK_WITHIN, radii[strongest].max() / _peak_radius(peak, entry.position))
        peak = min(most, strongest * ratio**OUTER_DECAY)
    return float(peak)


def _latitude(position: Position) -> float:
    return position.lat if isinstance(position, LatLon) else PLANAR_LATITUDE


def _seen_from(centre: Position, y: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each node: its distance, the way to it from the centre, and the unit vector that leads on from there."""
    if isinstance(centre, LatLon):
        own, lat, lon = math.radians(centre.lat), np.radians(y)[:, None], np.radians(x - centre.lon)
        sine, cosine, sines, cosines = math.sin(own), math.cos(own), np.sin(lat), np.cos(lat)
        from_centre = cosines * np.sin(lon) + 1j * (cosine * sines - sine * cosines * np.cos(lon))
        outward = cosine * np.sin(lon) + 1j * (cosine * sines * np.cos(lon) - sine * cosines)
        distance = EARTH_RADIUS * np.arctan2(abs(from_centre), sine * sines + cosine * cosines * np.cos(lon))
    else:
        from_centre = outward = x - centre.x + 1j * (y[:, None] - centre.y)
        distance = abs(outward)
    return distance, from_centre, outward / np.maximum(abs(outward), 1e-12)


def _looked_up(table: np.ndarray, row: np.ndarray, column: np.ndarray) -> np.ndarray:
    """Linear in both. The rows go round."""
    first, left = np.floor(row).astype(int), column.astype(int)
    one, two = (
        table[rows, left] + (column - left) * (table[rows, left + 1] - table[rows, left])
        for rows in (first % len(table), (first + 1) % len(table))
    )
    return one + (row - first) * (two - one)
