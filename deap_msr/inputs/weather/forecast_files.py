"""A GRIB or NetCDF file in, a grid out."""

import logging
import tempfile
from importlib.util import find_spec
from pathlib import Path

from deap_msr.errors import InputError, located
from deap_msr.files.text import opened
from deap_msr.inputs.weather.forecasts.isolation import read_apart
from deap_msr.inputs.weather.forecasts.quantities import Kind
from deap_msr.inputs.weather.forecasts.unpacking import HEAD, Format, is_numpy_archive, is_recognised, unpack
from deap_msr.inputs.weather.window import Window
from deap_msr.model.grid import Grid

LIBRARIES = {Format.GRIB: "eccodes", Format.NETCDF: "netCDF4"}

log = logging.getLogger(__name__)


def is_forecast(path: Path) -> bool:
    """Whether it is for `read_forecast`, and not a grid of our own. The name counts only if the content says nothing."""
    head = b""
    if path.is_file():  # A pipe can be read only once.
        with located(path), opened(path, unpack=False) as file:
            head = file.read(HEAD)
    return not is_numpy_archive(head) and (is_recognised(head) or path.suffix.lower() != ".npz")


def read_forecast(path: Path, kind: Kind, window: Window) -> Grid:
    """The wind at 10 m or the current at the surface, as far as the file has it within `window.wanted`."""
    with located(path), tempfile.TemporaryDirectory(prefix="deap-msr-") as folder:
        parts = unpack(path, Path(folder))
        for part in parts:
            if not find_spec(LIBRARIES[part.format]):
                raise InputError(
                    f'is a {part.format.value} file, and reading it needs an extra: pip install "deap-msr[weather]"'
                )
        grid, warnings = read_apart(path.name, parts, kind, window, Path(folder))
    for warning in warnings:
        log.warning("%s: %s.", path, warning)
    return grid
