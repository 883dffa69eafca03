"""The inverse-cube law of sighting, summed over a flight for every particle."""

import math

import numpy as np

from deap_msr.jit.compiled import entry

RIGHT_OVERHEAD = 1e-18
"""km to the fourth. It keeps a pass right over a particle finite."""


@entry
def add_passes(places: np.ndarray, rows: np.ndarray, strays: np.ndarray, last: np.ndarray, sums: np.ndarray) -> None:
    """Add to `sums` the integral of 1 / distance cubed along the straight legs between `places`.

    `rows` has the fractional row of `strays` for each place. `last` is scratch, with three rows of particles.
    """
    last_east, last_north, last_gap = last[0], last[1], last[2]
    for point in range(len(places)):
        row = min(int(rows[point]), len(strays) - 1)
        before, after = strays[row], strays[min(row + 1, len(strays) - 1)]
        share, place = rows[point] - row, places[point]
        for particle in range(len(sums)):
            east = place.real - before[particle].real - share * (after[particle].real - before[particle].real)
            north = place.imag - before[particle].imag - share * (after[particle].imag - before[particle].imag)
            gap = math.sqrt(east * east + north * north)
            if point > 0:
                step_east, step_north = east - last_east[particle], north - last_north[particle]
                length = math.sqrt(step_east * step_east + step_north * step_north)
                gaps = gap * last_gap[particle]
                alignment = east * last_east[particle] + north * last_north[particle]
                sums[particle] += length * (gap + last_gap[particle]) / max(gaps * (gaps + alignment), RIGHT_OVERHEAD)
            last_east[particle], last_north[particle], last_gap[particle] = east, north, gap
