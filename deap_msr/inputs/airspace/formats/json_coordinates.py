"""JSON's lists of positions as arrays, checked and on WGS 84."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from deap_msr.errors import InputError, shown
from deap_msr.files.datums import Datum
from deap_msr.files.geodata import lon_lat
from deap_msr.model.geometry import LatLon
from deap_msr.model.units import number

FURTHEST = np.array([360.0, 90.0])
"""Longitude and latitude. Some programs count on past the 180th meridian."""

_KEYS_OF_POSITIONS = ("coordinates", "rings", "paths")


def packed(members: dict[str, Any]) -> dict[str, Any]:
    """For each object as it is parsed, since a corner takes eight times the memory in lists."""
    for key in _KEYS_OF_POSITIONS:
        if key in members:
            members[key] = _packed(members[key])
    return members


def _packed(value: object) -> object:
    if not isinstance(value, list) or not value or not isinstance(value[0], list):
        return value
    if not _is_position(value[0]):
        return [_packed(part) for part in value]
    try:
        rows = np.array(value, dtype=float)
    except (ValueError, TypeError, OverflowError):
        return value  # It is read corner by corner, once its place is known.
    return np.ascontiguousarray(rows[:, :2]) if rows.shape[1] >= 2 else value


def _is_position(value: object) -> bool:
    return isinstance(value, list) and bool(value) and not isinstance(value[0], list | np.ndarray)


def runs_in(value: object, datum: Datum) -> Iterator[np.ndarray]:
    """Each list of positions as rows of x and y, at whatever depth: writers often nest one too many or too few."""
    if isinstance(value, np.ndarray):
        yield value
    elif not isinstance(value, list) or _is_position(value):
        raise InputError(f"coordinates {shown(value)} must be a list of [lon, lat]")
    elif value and _is_position(value[0]):
        yield np.array([_pair(position, datum) for position in value])
    else:
        for part in value:
            yield from runs_in(part, datum)


def paths_in(value: object, datum: Datum, closed: bool) -> list[np.ndarray]:
    """Rings or lines, in longitude and latitude."""
    return [datum.path(checked(rows, datum), closed) for rows in runs_in(value, datum)]


def points_in(value: object, datum: Datum) -> list[LatLon]:
    """One position, or a list of them."""
    runs = runs_in([value] if _is_position(value) else value, datum)
    rows = [row for run in runs for row in datum.points(checked(run, datum)).tolist()]
    return [LatLon(lat, lon if abs(lon) <= 180 else (lon + 180) % 360 - 180) for lon, lat in rows]


def _pair(position: object, datum: Datum) -> tuple[float, float]:
    if not isinstance(position, list) or len(position) < 2:
        raise InputError(f"coordinates {shown(position)} must be [lon, lat]")
    if datum.projected or not any(isinstance(part, str) for part in position[:2]):
        return number(position[0]), number(position[1])
    lat, lon = lon_lat(position)
    return lon, lat


def checked(rows: np.ndarray, datum: Datum) -> np.ndarray:
    if not datum.projected and (np.abs(rows) <= FURTHEST).all():
        return rows
    if not np.isfinite(rows).all():
        raise InputError(f"position {np.isfinite(rows).all(axis=1).argmin() + 1} must be two finite numbers")
    if datum.projected:
        return rows
    x, y = rows[(np.abs(rows) <= FURTHEST).all(axis=1).argmin()]
    if max(abs(x), abs(y)) > FURTHEST[0]:
        raise InputError(
            f"coordinates [{x:.10g}, {y:.10g}] are no degrees of longitude and latitude;"
            " if they are projected, the file must name that crs, or export it as EPSG:4326"
        )
    mended = (np.abs(rows[:, ::-1]) <= FURTHEST).all()
    advice = "; longitude and latitude seem to be swapped" if mended else ""
    raise InputError(f"latitude {y:.10g} must be from -90 to 90 degrees{advice}")
