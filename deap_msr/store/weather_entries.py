"""The wind and the current in the scenario file: uniform, or a grid in a file of its own."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from deap_msr.errors import InputError, shown
from deap_msr.files.documents import Fields
from deap_msr.model.environment import Wind
from deap_msr.model.grid import Grid
from deap_msr.model.track import Motion
from deap_msr.store.grid_file import GridEntry, read_grid
from deap_msr.store.values import bearing_and_speed

Uniform = TypeVar("Uniform", Wind, Motion)


def parse_wind(value: object, folder: Path = Path(), geographic: bool = True) -> Wind | Grid:
    return _flow(Wind, "from", value, folder, geographic)


def parse_current(value: object, folder: Path = Path(), geographic: bool = True) -> Motion | Grid:
    return _flow(Motion, "toward", value, folder, geographic)


def named_file(value: object, folder: Path) -> Path | None:
    """That of a `{"file": NAME}` which has not been read yet."""
    if isinstance(value, GridEntry) or "file" not in Fields(value):
        return None
    return folder / Fields(value, ("file",)).required("file", _file_name)


def _file_name(value: object) -> str:
    if not isinstance(value, str | Path) or not str(value).strip():
        raise InputError(f"{shown(value)} must be the name of a file")
    return str(value)


def _flow(
    uniform: Callable[[float, float], Uniform], direction: str, value: object, folder: Path, geographic: bool
) -> Uniform | Grid:
    if isinstance(value, GridEntry):
        return value.grid
    if path := named_file(value, folder):
        return read_grid(path, geographic)
    return uniform(*bearing_and_speed(direction, value))


def wind_entry(wind: Wind | Grid) -> dict[str, Any]:
    return GridEntry("wind", wind) if isinstance(wind, Grid) else {"from": wind.direction, "speed": wind.speed}


def current_entry(current: Motion | Grid) -> dict[str, Any]:
    if isinstance(current, Grid):
        return GridEntry("current", current)
    return {"toward": current.course, "speed": current.speed}
