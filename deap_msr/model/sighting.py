"""The chance that flights see a vessel whose position is uncertain.

Each km flown relative to it, at a distance r, adds W² / (8 π r³) expected sightings for a sweep width W. Every leg
counts, whatever it is flown for.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from deap_msr.model.cloud import Cloud, cloud_of
from deap_msr.model.geometry import offsets, rough_distances
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.model.track import Trail, trail_through

TRAIL_SPACING = 10.0
"""km. So short a piece of a geodesic is as good as straight beside a datum."""
STEADY_FOR = 0.1
"""Hours for which a particle's velocity counts as constant."""
MOST_STEPS = 5_000
"""Of that length in one flight. A longer one takes longer steps."""
WIDTHS_OF_SIGHT, LEAST_SIGHT = 20, 10.0
"""Legs are left out if they stay so many sweep widths, and so many km, outside the cloud. One adds under 0.0002."""
OUTLIERS = 0.002
"""The share of the particles that may lie outside it."""


def success(scenario: Scenario, vessel: Vessel, flights: Iterable[Trail]) -> float:
    """The chance that these flights, or the empty searches before them, see it."""
    return float(1 - unseen(scenario, vessel, flights).mean())


def unseen(scenario: Scenario, vessel: Vessel, flights: Iterable[Trail] = ()) -> np.ndarray:
    """For each particle, the chance that neither these flights nor the empty searches before them see it."""
    cloud = cloud_of(scenario, vessel)
    swept = [(trail_through(sweep.waypoints), sweep.sweep_width) for sweep in vessel.searched]
    swept += [(flight, vessel.sweep_width) for flight in flights]
    expected = np.zeros(cloud.strays.shape[1])
    for flight, width in swept:
        for times, places in beside_datum(vessel, flight, sight_of(cloud, width, flight.times[-1])):
            expected += sightings(cloud, width, times, places)
    return np.exp(-expected)


def sight_of(cloud: Cloud, sweep_width: float, time: float) -> float:
    """The km from the datum beyond which, up to that time, a leg sees next to nothing."""
    return float(np.quantile(abs(cloud.at(time)), 1 - OUTLIERS)) + max(LEAST_SIGHT, WIDTHS_OF_SIGHT * sweep_width)


def beside_datum(vessel: Vessel, flight: Trail, within: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each stretch of a flight that comes `within` so many km: its times, and its places from the datum."""
    begin, end = flight.times[0], flight.times[-1]
    times = np.union1d(flight.times, np.arange(begin, end, max(STEADY_FOR, (end - begin) / MOST_STEPS)))
    positions = flight.positions_at(times)
    datums = vessel.track.during(begin, end, TRAIL_SPACING).positions_at(times)
    gaps = rough_distances(datums, positions, flight.geographic)
    lengths = rough_distances(positions[:-1], positions[1:], flight.geographic)
    is_near = gaps[:-1] + gaps[1:] - lengths < 2 * within
    edges = np.flatnonzero(np.diff(is_near, prepend=False, append=False))
    for first, last in edges.reshape(-1, 2).tolist():
        east, north = offsets(datums[first : last + 1], positions[first : last + 1], flight.geographic).T
        yield times[first : last + 1], east + 1j * north


def sightings(cloud: Cloud, sweep_width: float, times: np.ndarray, places: np.ndarray) -> np.ndarray:
    """How many are expected of each particle, on straight legs between these places from the datum."""
    from deap_msr.model.sighting_kernel import add_passes  # numba is slow to import.

    rows, sums = np.interp(times, cloud.times, np.arange(len(cloud.times))), np.zeros(cloud.strays.shape[1])
    add_passes(np.ascontiguousarray(places, complex), rows, cloud.strays, np.empty((3, len(sums))), sums)
    return sweep_width**2 / (8 * math.pi) * sums
