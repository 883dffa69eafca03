"""What a user is told of an airspace file."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from deap_msr.errors import InputError, counted, listed
from deap_msr.inputs.airspace.patches import Patch, shapes_of
from deap_msr.inputs.airspace.theatre import Theatre
from deap_msr.inputs.airspace.zones import Findings
from deap_msr.model.geometry import as_array, rough_distances
from deap_msr.model.shapes import grown

MOST_ERRORS = 100
"""More than these have one cause, which the first ones show."""
NEAR = 200.0
"""km from the flights. A file that has nothing so near was probably not meant like that."""


def refuse_errors(findings: Findings) -> None:
    errors = findings.errors
    if len(errors) == 1:
        raise InputError(errors[0])
    if errors:
        more = [f"and {len(errors) - MOST_ERRORS:,} more"] * (len(errors) > MOST_ERRORS)
        raise InputError("\n  ".join([f"has {counted(len(errors), 'error')}:", *errors[:MOST_ERRORS], *more]))


def remarks_on(findings: Findings) -> Iterator[str]:
    for reason, titles in findings.left_out.items():
        yield f"{len(titles):,} LEFT OUT, as {reason}: {listed(titles)}"
    yield from findings.doubts


def distance_doubts(patches: Sequence[Patch], theatre: Theatre) -> Iterator[str]:
    shapes = shapes_of(patches)
    if shapely.intersects(grown(theatre.flights, NEAR), shapes).any():
        return
    corners, station = shapely.get_coordinates(shapes), as_array([theatre.station])
    as_read = rough_distances(station, corners[:, ::-1], geographic=True).min()
    corners[:, 0] = (corners[:, 0] + 180) % 360 - 180
    can_swap = np.abs(corners[:, 0]).max() <= 90
    swapped = rough_distances(station, corners, geographic=True).min() if can_swap else np.inf
    away = theatre.scenario.units.length
    doubt = f"NONE of its areas is near the flights; the nearest corner is {away(as_read, 0)} from the station"
    if swapped < as_read / 2:
        doubt += f". With latitude and longitude swapped it would be {away(swapped, 0)}: check the order of the axes"
    yield doubt
