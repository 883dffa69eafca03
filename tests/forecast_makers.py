"""GRIB and NetCDF files of a known flow, and the means to read them back."""

import tempfile
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pyproj  # noqa: F401  It must be loaded before ecCodes.
import pytest
from scipy.interpolate import RegularGridInterpolator

from deap_msr.inputs.weather.forecasts.reading import read_parts
from deap_msr.inputs.weather.forecasts.unpacking import unpack
from deap_msr.inputs.weather.window import Extent, Window

eccodes = pytest.importorskip("eccodes")
netCDF4 = pytest.importorskip("netCDF4")

START = datetime(2026, 3, 1, tzinfo=UTC).timestamp()
LAT, LON, HOURS = np.arange(40.0, 51), np.arange(-10.0, 6), (0, 3, 6)


def flow(lat, lon, hour=0.0):
    """East plus i times north, in m/s. It differs along every axis, and has no seam."""
    turn = np.radians(lon)
    return (
        4 + 0.1 * (lat - 45) + 3 * np.sin(turn) + 0.1 * hour + 1j * (0.05 * lat - 4 * np.sin(turn + 0.3) - 0.2 * hour)
    )


def window(lat=45.0, lon=-2.0, hours=(0, 6), size=1.0, start=START, wanted=None):
    needed = Extent(lat - size, lat + size, lon - size, lon + size, *hours)
    return Window(start, needed, wanted or needed)


def read(path, kind="wind", asked=None):
    """In this process, which spares each test the start of another."""
    with tempfile.TemporaryDirectory() as folder:
        return read_parts(path.name, unpack(path, Path(folder)), kind, asked or window())


def sampled(grid, lat, lon, hour=0.0):
    """In m/s. A point outside the grid is an error."""
    if len(grid.time) == 1:
        return RegularGridInterpolator((grid.y, grid.x), grid.velocity[0].astype(complex))((lat, lon)) / 3.6
    return RegularGridInterpolator(grid.arrays[:3], grid.velocity.astype(complex))((hour, lat, lon)) / 3.6


def miss(grid, asked=None, factor=1.0):
    """The most by which the grid differs from the flow where it is needed."""
    needed, random = (asked or window()).needed, np.random.default_rng(0)
    lat, lon, hour = (random.uniform(*needed[at : at + 2], 200) for at in (0, 2, 4))
    return abs(sampled(grid, lat, lon, hour) - factor * flow(lat, lon, hour * (len(grid.time) > 1))).max()


def corners(lat=LAT, lon=LON):
    return {
        "Ni": len(lon),
        "Nj": len(lat),
        "iScansNegatively": int(lon[1] < lon[0]),
        "jScansPositively": int(lat[1] > lat[0]),
        "latitudeOfFirstGridPointInDegrees": float(lat[0]),
        "latitudeOfLastGridPointInDegrees": float(lat[-1]),
        "longitudeOfFirstGridPointInDegrees": float(lon[0] % 360),
        "longitudeOfLastGridPointInDegrees": float(lon[-1] % 360),
        "iDirectionIncrementInDegrees": float(abs(lon[1] - lon[0])),
        "jDirectionIncrementInDegrees": float(abs(lat[1] - lat[0])),
    }


def parameter(edition, kind, part, level=10):
    """`part` counts direction, speed, u and v."""
    if edition == 1:
        first, level_type = (31, 105) if kind == "wind" else (47, 160)
        return {
            "table2Version": 2,
            "indicatorOfParameter": first + part,
            "indicatorOfTypeOfLevel": level_type,
            "level": level,
        }
    discipline, category, level_type = (0, 2, 103) if kind == "wind" else (10, 1, 160)
    numbers = {"discipline": discipline, "parameterCategory": category, "parameterNumber": part}
    surface = {"scaleFactorOfFirstFixedSurface": 0, "scaledValueOfFirstFixedSurface": level}
    return numbers | {"typeOfFirstFixedSurface": level_type} | surface


def message(sample, keys, values, packing=None):
    handle = eccodes.codes_grib_new_from_samples(sample)
    for key, value in ({"dataDate": 20260301, "dataTime": 0, "bitsPerValue": 16} | keys).items():
        eccodes.codes_set(handle, key, value)
    if np.isnan(values).any():
        eccodes.codes_set(handle, "bitmapPresent", 1)
    eccodes.codes_set_values(handle, np.nan_to_num(values, nan=9999).ravel())
    if packing:
        eccodes.codes_set(handle, "packingType", packing)
    content = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return content


def positions(content):
    """As ecCodes has them, which the reader does not ask on most grids."""
    handle = eccodes.codes_new_from_message(content)
    found = [eccodes.codes_get_array(handle, key) for key in ("latitudes", "longitudes")]
    eccodes.codes_release(handle)
    return found


def grib(edition=2, lat=LAT, lon=LON, hours=HOURS, kind="wind", level=10, change=None, packing=None, **keys):
    """u and v of the flow on a regular grid, after any `change` of its rows and columns."""
    content = b""
    for hour in hours:
        vectors = flow(lat[:, None], lon, hour)
        vectors = change(vectors) if change else vectors
        for part, values in ((2, vectors.real), (3, vectors.imag)):
            own = corners(lat, lon) | parameter(edition, kind, part, level) | {"step": hour} | keys
            content += message(f"regular_ll_sfc_grib{edition}", own, values, packing)
    return content


def saved(folder, content, name="forecast"):
    (folder / name).write_bytes(content)
    return folder / name


def netcdf(path, variables, format="NETCDF4", unlimited=None):
    """Each variable is its dimensions, its values as stored and its attributes."""
    with netCDF4.Dataset(path, "w", format=format) as dataset:
        for name, (dimensions, values, attributes) in variables.items():
            values, attributes = np.asarray(values), dict(attributes)
            for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                if dimension not in dataset.dimensions:
                    dataset.createDimension(dimension, None if dimension == unlimited else size)
            fill = attributes.pop("_FillValue", None)
            variable = dataset.createVariable(name, values.dtype, dimensions.split(), fill_value=fill)
            variable[...] = values
            variable.setncatts(attributes)
    return path


def axes(lat=LAT, lon=LON, hours=HOURS):
    return {
        "time": ("time", np.array(hours, float), {"units": "hours since 2026-03-01"}),
        "lat": ("lat", lat, {"units": "degrees_north"}),
        "lon": ("lon", lon, {"units": "degrees_east"}),
    }


def cube(lat=LAT, lon=LON, hours=HOURS):
    return flow(lat[:, None], lon, np.array(hours)[:, None, None])


def parts(vectors, names="u10 v10", dimensions="time lat lon", standard=("", ""), **attributes):
    return {
        name: (dimensions, values, {"units": "m/s", "standard_name": standard_name} | attributes)
        for name, values, standard_name in zip(names.split(), (vectors.real, vectors.imag), standard, strict=True)
    }
