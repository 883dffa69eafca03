"""A scenario's grids, from whichever kind of file."""

import logging
import os
from contextlib import suppress
from pathlib import Path

from deap_msr.errors import InputError
from deap_msr.inputs.overrides import Document
from deap_msr.inputs.weather.forecast_files import is_forecast, read_forecast
from deap_msr.inputs.weather.forecasts.quantities import Kind
from deap_msr.inputs.weather.reach import KINDS, needed_extent, window_of
from deap_msr.inputs.weather.result_grids import at_its_own_time
from deap_msr.model.grid import Grid
from deap_msr.model.scenario import Scenario
from deap_msr.store.grid_file import GridEntry, read_grid
from deap_msr.store.weather_entries import named_file

log = logging.getLogger(__name__)


def file_named(entry: object, folder: Path) -> Path | None:
    """That of an entry which has not been read yet."""
    with suppress(InputError):  # Parsing reports a bad value, with its place.
        return named_file(entry, folder)
    return None


def load_stored_grids(document: Document, folder: Path, geographic: bool) -> None:
    """So that they can move with time 0. One that cannot be read is reported later, unless an option replaces it."""
    for kind in KINDS:
        with suppress(InputError):
            if (path := file_named(document.get(kind), folder)) and not is_forecast(path):
                document[kind] = GridEntry(kind, read_grid(path, geographic))


def read_weather_file(path: Path, kind: Kind, scenario: Scenario) -> Grid | None:
    """`scenario` says where and when it is wanted. None for a current that misses that, with nothing to drift."""
    if not os.path.lexists(path):
        raise InputError(f"{path}: there is no such file")
    if not scenario.has_speed:
        raise InputError(f"{path}: a {kind} needs a speed; set 'speed', or give --speed")
    if not is_forecast(path):
        return at_its_own_time(read_grid(path, scenario.geographic), path, kind, scenario.start)
    if not scenario.geographic:
        raise InputError(f"{path}: a forecast has lat/lon but the station has x/y; give a grid (.npz) in km instead")
    try:
        return read_forecast(path, kind, window_of(scenario, kind))
    except InputError as error:
        if needed_extent(scenario, kind) or f"the {kind} is needed" not in str(error):
            raise
        log.warning("%s. Nothing drifts, so the plans are made without it.", error)
        return None
