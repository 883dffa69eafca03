"""Where the values of a NetCDF variable lie."""

import hashlib
import re
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pyproj

from deap_msr.errors import InputError, listed
from deap_msr.inputs.weather.forecasts.curved_meshes import mesh_through
from deap_msr.inputs.weather.forecasts.meshes import LatLonMesh, Mesh, ProjectedMesh
from deap_msr.inputs.weather.forecasts.netcdf_names import METRES
from deap_msr.inputs.weather.forecasts.netcdf_variables import (
    Variable,
    attribute,
    coordinates,
    is_numeric,
    is_within,
    neighbours,
    numbers,
    word,
)

LATITUDE = ("latitude", r"degrees?_? ?n(orth)?", r"(nav_|x|g\d_)?lat(itude)?s?(_\w+|\d)?")
LONGITUDE = ("longitude", r"degrees?_? ?e(ast)?", r"(nav_|x|g\d_)?lon(g|gitude)?s?(_\w+|\d)?")
Y = ("projection_y_coordinate|grid_latitude", "(?!)", r"y|yc|y\d|rlat|northing")
X = ("projection_x_coordinate|grid_longitude", "(?!)", r"x|xc|x\d|rlon|easting")
"""Patterns for the standard name, the units and the name."""
MOST_POSITIONS = 40_000_000
STRIP = 256
"""Rows that are read at once, so that coordinates never lie in memory at double precision."""


class Plane(NamedTuple):
    mesh: Mesh
    dimensions: tuple[str, str]
    """Those of its rows and of its columns."""


def plane_of(variable: Variable, known: dict[Hashable, Mesh]) -> Plane:
    """Positions of the nodes are trusted before a projection, whose attributes are more often wrong."""
    lat, lon = _find(variable, LATITUDE), _find(variable, LONGITUDE)
    if lat is not None and lon is not None and lat.ndim > 1 and lon.ndim > 1:
        return _curved(lat, lon, known)
    y, x = _find(variable, Y), _find(variable, X)
    if lat is not None and lon is not None and lat.ndim == lon.ndim == 1:
        if lat.dimensions == lon.dimensions:
            raise InputError("is on an unstructured mesh or at stations, which is not read; bring it on a grid")
        axes = _axis(lat), _axis(lon)
        mesh = known.setdefault(_digest(*axes), LatLonMesh(*axes))
        return Plane(mesh, (lat.dimensions[0], lon.dimensions[0]))
    if y is not None and x is not None and y.ndim == x.ndim == 1 and (system := _system(variable)):
        axes = _projected_axis(y, system), _projected_axis(x, system)
        key = _digest(*axes), system.to_wkt()
        mesh = known.setdefault(key, ProjectedMesh(*axes, system) if system.is_derived else LatLonMesh(*axes))
        return Plane(mesh, (y.dimensions[0], x.dimensions[0]))
    raise InputError(f"has no latitude and longitude, nor a grid_mapping, along {listed(variable.dimensions)}")


def centres_of(variable: Variable, known: dict[Hashable, Mesh]) -> Mesh | None:
    """Those of ROMS, for a variable on the faces of its cells."""
    others = neighbours(variable)
    if "lat_rho" in others and "lon_rho" in others and variable.dimensions[-1].endswith(("_u", "_v", "_rho")):
        return _curved(others["lat_rho"], others["lon_rho"], known).mesh
    return None


def _find(variable: Variable, signs: tuple[str, str, str]) -> Variable | None:
    for one in (*coordinates(variable), *neighbours(variable).values()):
        if one.ndim and is_numeric(one) and is_within(one, variable.dimensions) and _is(one, signs):
            return one
    return None


def _is(variable: Variable, signs: tuple[str, str, str]) -> bool:
    standard = word(variable, "standard_name")
    if standard in ("grid_latitude", "grid_longitude"):
        return bool(re.fullmatch(signs[0], standard))
    return any(map(re.fullmatch, signs, (standard, word(variable, "units"), variable.name.lower())))


def _axis(variable: Variable) -> np.ndarray:
    """A single-precision 47.1 is read as 47.1, and not as 47.099998."""
    if variable.size > MOST_POSITIONS:
        raise InputError(f"has {variable.size:,} values of {variable.name}; the limit is {MOST_POSITIONS:,}")
    variable.set_auto_mask(False)  # Makers state ranges that their own axes break.
    values = np.asarray(variable[:])
    return values.astype(str).astype(float) if values.dtype == np.float32 else values.astype(float)


def _digest(*arrays: np.ndarray) -> tuple[bytes, ...]:
    return tuple(hashlib.sha256(np.ascontiguousarray(array).data).digest() for array in arrays)


def _curved(lat: Variable, lon: Variable, known: dict[Hashable, Mesh]) -> Plane:
    rows, columns = lat.dimensions[-2:]
    if re.fullmatch(X[2], rows.lower()) or rows.lower().startswith(("lon", "xi_")):
        rows, columns = columns, rows
    if (lat, lon) not in known:
        positions = [_table(one, rows) for one in (lat, lon)]
        positions[0][~(abs(positions[0]) <= 90.01)] = np.nan
        known[lat, lon] = known.setdefault(_digest(*positions), mesh_through(*positions))
        _add_angles_and_land(known[lat, lon], lat, rows)
    return Plane(known[lat, lon], (rows, columns))


def _table(variable: Variable, rows: str) -> np.ndarray:
    """WRF repeats its coordinates at each step, and the first serves."""
    shape, first = variable.shape[-2:], (0,) * (variable.ndim - 2)
    if shape[0] * shape[1] > MOST_POSITIONS:
        raise InputError(f"has {shape[0] * shape[1]:,} nodes; the limit is {MOST_POSITIONS:,}. Bring a smaller area")
    table = np.empty(shape, np.float32)
    for top in range(0, shape[0], STRIP):
        table[top : top + STRIP] = numbers(variable, (*first, slice(top, top + STRIP)))
    return table if variable.dimensions[-2] == rows else table.T


def _add_angles_and_land(mesh: Mesh, lat: Variable, rows: str) -> None:
    """As ROMS has them."""
    beside = {name: one for name, one in neighbours(lat).items() if one.dimensions == lat.dimensions}
    if "angle" in beside:
        angles = _table(beside["angle"], rows)
        mesh.angles = np.radians(angles) if word(beside["angle"], "units").startswith("deg") else angles
    if "mask_rho" in beside:
        mesh.land = _table(beside["mask_rho"], rows) == 0


def _system(variable: Variable) -> pyproj.CRS | None:
    name = attribute(variable, "grid_mapping").split(":")[0]
    if (mapping := neighbours(variable).get(name)) is None:
        return None
    attributes = {key: mapping.getncattr(key) for key in mapping.ncattrs()}
    definition = next((text for key, text in attributes.items() if key.lower().startswith("proj4")), None)
    try:
        is_described = attributes.keys() & {"grid_mapping_name", "crs_wkt", "spatial_ref"} or not definition
        system = pyproj.CRS.from_cf(attributes) if is_described else pyproj.CRS(definition)
    except (pyproj.exceptions.CRSError, KeyError) as error:
        raise InputError(f"has a grid_mapping, {name}, that is not understood ({error})") from None
    return system.source_crs if system.is_bound else system


def _projected_axis(variable: Variable, system: pyproj.CRS) -> np.ndarray:
    if system.is_geographic:
        return _axis(variable)
    if (units := word(variable, "units") or "m") not in METRES:
        raise InputError(f"has its {variable.name} in {units!r}; it must be in m or km")
    return _axis(variable) * METRES[units] / system.axis_info[0].unit_conversion_factor
