"""The winds and currents of a NetCDF file."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np

from deap_msr.errors import InputError
from deap_msr.files.text import printable
from deap_msr.inputs.weather.forecasts.fields import Contents, Field
from deap_msr.inputs.weather.forecasts.netcdf_length import check_length
from deap_msr.inputs.weather.forecasts.netcdf_levels import choose
from deap_msr.inputs.weather.forecasts.netcdf_meshes import centres_of, plane_of
from deap_msr.inputs.weather.forecasts.netcdf_names import UNSTATED, Meaning, is_along_grid, meaning_of, unit_factor
from deap_msr.inputs.weather.forecasts.netcdf_times import moments
from deap_msr.inputs.weather.forecasts.netcdf_variables import Variable, is_numeric, numbers
from deap_msr.inputs.weather.forecasts.quantities import Kind

USUAL_FILLS = np.array([999, 999.9, 9999, 99999, 32767, 32768], np.float32)
HUGE = 1e19
"""Values that mark a gap, with either sign, even where the file does not declare them."""


@contextmanager
def opened_netcdf(path: Path) -> Iterator[netCDF4.Dataset]:
    check_length(path)
    try:
        # An absolute path is never taken for the address of a server.
        with netCDF4.Dataset(path.resolve()) as dataset:
            yield dataset
    except (OSError, RuntimeError) as error:
        raise InputError(f"is cut short or damaged ({getattr(error, 'strerror', error)}); fetch it again") from None


def list_netcdf(group: netCDF4.Dataset, kind: Kind, contents: Contents) -> None:
    for name, variable in group.variables.items():
        if is_numeric(variable) and variable.ndim and (meaning := meaning_of(variable, kind)):
            try:
                contents.fields.extend(_fields(variable, meaning, kind, contents))
            except InputError as error:
                contents.unfit.append(f"{printable(name)} {error}")
        elif variable.ndim > 1:
            contents.others.append(printable(name))
    for inner in group.groups.values():
        list_netcdf(inner, kind, contents)


def _fields(variable: Variable, meaning: Meaning, kind: Kind, contents: Contents) -> list[Field]:
    factor = unit_factor(variable, meaning.role)
    mesh, plane = plane_of(variable, contents.layouts)
    others = tuple(name for name in variable.dimensions if name not in plane)
    if not (steps := moments(variable, others)):
        raise InputError("has no step")
    choice = choose(variable, [name for name in others if name not in steps[0].index], kind)
    name, along_grid = printable(variable.name), is_along_grid(variable, meaning.role)
    centres = centres_of(variable, contents.layouts)
    return [
        Field(
            name,
            meaning.role,
            step.time,
            choice.level,
            mesh,
            partial(_read, variable, choice.index | step.index, plane, factor),
            along_grid,
            step.run,
            choice.member,
            meaning.rank,
            centres,
            is_guessed=meaning.rank == UNSTATED,
        )
        for step in steps
    ]


def _read(
    variable: Variable,
    index: dict[str, int],
    plane: tuple[str, str],
    factor: float,
    rows: np.ndarray,
    columns: np.ndarray,
) -> np.ndarray:
    """In one block, or in two across a seam."""
    is_transposed = variable.dimensions.index(plane[0]) > variable.dimensions.index(plane[1])
    blocks = []
    for run in np.split(columns, np.flatnonzero(abs(np.diff(columns)) > 1) + 1):
        place = index | {plane[0]: slice(rows.min(), rows.max() + 1), plane[1]: slice(run.min(), run.max() + 1)}
        block = numbers(variable, tuple(place[name] for name in variable.dimensions), np.float32)
        blocks.append((block.T if is_transposed else block)[np.ix_(rows - rows.min(), run - run.min())])
    values = np.hstack(blocks)
    values[np.isin(abs(values), USUAL_FILLS) | (abs(values) > HUGE)] = np.nan
    return values * np.float32(factor)
