"""The grids of GRIB, and the order in which a message holds their values."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import eccodes
import numpy as np
import pyproj

from deap_msr.errors import InputError
from deap_msr.inputs.weather.forecasts.curved_meshes import mesh_through
from deap_msr.inputs.weather.forecasts.grib_keys import Keys
from deap_msr.inputs.weather.forecasts.meshes import SEAM, LatLonMesh, Mesh, Pair, ProjectedMesh, projection_onto

REDUCED = ("reduced_gg", "reduced_ll")
COLUMNS_PER_POINT = 2
"""Of a reduced grid's longest row. Its other rows have their points between the columns."""
SOUTH_POLE_FLAG = 128


class Scanning(NamedTuple):
    rows: int
    columns: int
    by_columns: bool
    back_and_forth: bool

    def arranged(self, values: np.ndarray) -> np.ndarray:
        lines = values.reshape((self.columns, self.rows) if self.by_columns else (self.rows, self.columns))
        if self.back_and_forth:
            lines[1::2] = lines[1::2, ::-1]
        return lines.T if self.by_columns else lines

    def pick(self, values: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return self.arranged(values)[np.ix_(rows, columns)]


class Layout(NamedTuple):
    mesh: Mesh
    pick: Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]
    """From all the values of a message, those of some rows and columns."""


def layout_of(keys: Keys) -> Layout:
    kind = keys.text("gridType")
    if kind not in REDUCED and not ("Ni" in keys and "Nj" in keys):
        raise InputError(f"is on a grid of the type {kind}, which is not read; bring it on a latitude-longitude grid")
    points = keys.count_points()
    if kind in REDUCED:
        return _reduced(keys)
    by_columns, back_and_forth = (
        bool(keys.whole(key, 0)) for key in ("jPointsAreConsecutive", "alternativeRowScanning")
    )
    scanning = Scanning(keys.whole("Nj"), keys.whole("Ni"), by_columns, back_and_forth)
    if scanning.rows * scanning.columns != points:
        raise InputError(f"is damaged: it has {points:,} points on {scanning.rows:,} rows of {scanning.columns:,}")
    return Layout(_mesh(kind, keys, scanning), scanning.pick)


def _mesh(kind: str, keys: Keys, scanning: Scanning) -> Mesh:
    if kind in ("regular_ll", "regular_gg"):
        return LatLonMesh(*_between_corners(kind, keys, scanning))
    if kind in ("rotated_ll", "rotated_gg"):
        return ProjectedMesh(*_between_corners(kind, keys, scanning), _rotated_system(keys))
    if kind == "mercator":
        return _mercator(keys, scanning)
    if kind in ("lambert", "polar_stereographic"):
        system = _system(keys, **(_lambert(keys) if kind == "lambert" else _polar(keys)))
        return _from_first_point(keys, scanning, system)
    return mesh_through(*(scanning.arranged(keys.array(key)) for key in ("latitudes", "longitudes")))


def _corners(keys: Keys, coordinate: str) -> tuple[float, float]:
    return keys.degrees(f"{coordinate}OfFirstGridPoint"), keys.degrees(f"{coordinate}OfLastGridPoint")


def _longitude_corners(keys: Keys) -> tuple[float, float]:
    """The last is counted on from the first, the way that the rows run."""
    first, last = _corners(keys, "longitude")
    way = -1 if keys.whole("iScansNegatively") else 1
    return first, first + way * ((way * (last - first)) % 360 or 360)


def _between_corners(kind: str, keys: Keys, scanning: Scanning) -> Pair:
    """Increments are rounded, and some makers set a sign bit in them, so only the corners are trusted."""
    lat = np.linspace(*_corners(keys, "latitude"), scanning.rows)
    if kind.endswith("_gg"):
        gaussian = np.array(list(eccodes.codes_get_gaussian_latitudes(keys.whole("N"))))
        first, last = (abs(gaussian - corner).argmin() for corner in lat[[0, -1]])
        lat = gaussian[np.linspace(first, last, scanning.rows).round().astype(int)]
    return lat, np.linspace(*_longitude_corners(keys), scanning.columns)


def _rotated_system(keys: Keys) -> pyproj.CRS:
    if angle := keys.real("angleOfRotation"):
        raise InputError(f"is on a grid turned by {angle:g} degrees about its rotated pole, which is not read")
    lat, lon = keys.degrees("latitudeOfSouthernPole"), keys.degrees("longitudeOfSouthernPole")
    return pyproj.CRS(proj="ob_tran", o_proj="longlat", o_lat_p=-lat, o_lon_p=0, lon_0=lon, R=6371229)


def _system(keys: Keys, **parameters: Any) -> pyproj.CRS:
    if keys.whole("earthIsOblate", 0):
        unit = "InMetres" if "earthMajorAxisInMetres" in keys else ""
        return pyproj.CRS(**parameters, a=keys.real(f"earthMajorAxis{unit}"), b=keys.real(f"earthMinorAxis{unit}"))
    return pyproj.CRS(**parameters, R=keys.real("radius"))


def _lambert(keys: Keys) -> dict[str, Any]:
    first, second = keys.degrees("Latin1"), keys.degrees("Latin2")
    return {"proj": "lcc", "lat_0": first, "lat_1": first, "lat_2": second, "lon_0": keys.degrees("LoV")}


def _polar(keys: Keys) -> dict[str, Any]:
    side = -1 if keys.whole("projectionCentreFlag") & SOUTH_POLE_FLAG else 1
    true_at = side * abs(keys.degrees("LaD"))
    return {"proj": "stere", "lat_0": 90 * side, "lat_ts": true_at, "lon_0": keys.degrees("orientationOfTheGrid")}


def _from_first_point(keys: Keys, scanning: Scanning, system: pyproj.CRS) -> Mesh:
    first = keys.degrees("longitudeOfFirstGridPoint"), keys.degrees("latitudeOfFirstGridPoint")
    x, y = projection_onto(system).transform(*first)
    across = keys.real("DxInMetres") * (-1 if keys.whole("iScansNegatively") else 1)
    up = keys.real("DyInMetres") * (1 if keys.whole("jScansPositively") else -1)
    return ProjectedMesh(y + up * np.arange(scanning.rows), x + across * np.arange(scanning.columns), system)


def _mercator(keys: Keys, scanning: Scanning) -> Mesh:
    """Its rows are parallels, at uneven distances."""
    projection = projection_onto(_system(keys, proj="merc"))
    _, ends = projection.transform((0, 0), _corners(keys, "latitude"))
    _, lat = projection.transform(np.zeros(scanning.rows), np.linspace(*ends, scanning.rows), direction="INVERSE")
    return LatLonMesh(lat, np.linspace(*_longitude_corners(keys), scanning.columns))


def _reduced(keys: Keys) -> Layout:
    """Each row has its own number of points. They are spread onto common columns as they are read."""
    lat = keys.array("latitudes")
    starts = np.flatnonzero(np.diff(lat, prepend=np.nan))
    lat, lon = lat[starts], keys.array("longitudes")
    bounds = np.append(starts, len(lon))
    longest = int(np.diff(bounds).max())
    west, east = _longitude_corners(keys)
    if 360 - (east - west) < SEAM * 360 / longest:
        columns = np.linspace(west, west + 360, COLUMNS_PER_POINT * longest, endpoint=False)
    else:
        columns = np.linspace(west, east, COLUMNS_PER_POINT * (longest - 1) + 1)
    return Layout(LatLonMesh(lat, columns), partial(_spread, bounds, lon.astype(np.float32), columns))


def _spread(
    bounds: np.ndarray, lon: np.ndarray, common: np.ndarray, values: np.ndarray, rows: np.ndarray, columns: np.ndarray
) -> np.ndarray:
    lines = (slice(bounds[row], bounds[row + 1]) for row in rows)
    return np.array([np.interp(common[columns], lon[line], values[line], period=360) for line in lines])
