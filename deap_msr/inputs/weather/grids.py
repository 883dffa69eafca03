"""A scenario's grids, from whichever kind of file."""

import os
from contextlib import suppress
from pathlib import Path

from deap_msr.errors import InputError
from deap_msr.inputs.overrides import Document
from deap_msr.inputs.weather.reach import KINDS, Kind, window_of
from deap_msr.model.grid import Grid
from deap_msr.model.scenario import Scenario
from deap_msr.store.grid_file import GridEntry, read_grid
from deap_msr.store.weather_entries import named_file


def is_stored_grid(path: Path) -> bool:
    return path.suffix.lower() == ".npz"


def file_named(entry: object, folder: Path) -> Path | None:
    """That of an entry which has not been read yet."""
    with suppress(InputError):  # Parsing reports a bad value, with its place.
        return named_file(entry, folder)
    return None


def load_stored_grids(document: Document, folder: Path, geographic: bool) -> None:
    """So that they can move with time 0. One that cannot be read is reported later, unless an option replaces it."""
    for kind in KINDS:
        if (path := file_named(document.get(kind), folder)) and is_stored_grid(path):
            with suppress(InputError):
                document[kind] = GridEntry(kind, read_grid(path, geographic))


def read_weather_file(path: Path, kind: Kind, scenario: Scenario) -> Grid:
    """`scenario` says where and when it is wanted."""
    if not os.path.lexists(path):
        raise InputError(f"{path}: there is no such file")
    if not scenario.has_speed:
        raise InputError(f"{path}: a {kind} needs a speed; set 'speed', or give --speed")
    if is_stored_grid(path):
        return read_grid(path, scenario.geographic)
    if not scenario.geographic:
        raise InputError(f"{path}: a forecast has lat/lon but the station has x/y; give a grid (.npz) in km instead")

    from deap_msr.inputs.weather.forecast_files import read_forecast

    return read_forecast(path, kind, window_of(scenario, kind))
