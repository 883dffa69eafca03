"""A grid of wind or current, as a NumPy archive beside the scenario that names it. No pickle."""

import io
import json
import math
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO

import numpy as np

from deap_msr.errors import InputError, listed, located
from deap_msr.files.documents import Fields
from deap_msr.files.text import opened
from deap_msr.model.grid import MOST_NODES, Grid, Source

FORMAT = 1
AXES = ("time", "y", "x")
PARTS = ("east", "north")
DIGITS_IN_NAME = 10
WIDEST_NUMBER = 8
"""Bytes."""
FASTEST = 1000.0
"""km/h. No wind blows so hard, so a greater value marks a gap."""


class GridEntry(dict):
    """The `{"file": NAME}` of a scenario's document, with the grid itself.

    The name comes from the content. So it changes a checkpoint's digest, and never is that of a user's own file.
    """

    def __init__(self, key: str, grid: Grid) -> None:
        super().__init__(file=f"{key}-{grid.digest[:DIGITS_IN_NAME]}.npz")
        self.grid = grid


def grid_files(document: Mapping[str, object]) -> dict[str, bytes]:
    """What must be written beside a scenario's document, by name."""
    return {entry["file"]: _archive(entry.grid) for entry in document.values() if isinstance(entry, GridEntry)}


def grids_written_to(folder: Path) -> list[str]:
    """The names of those that belong to the result in `folder`, and go when it is replaced."""
    try:
        text = (folder / "scenario.json").read_text("utf-8")
    except (OSError, ValueError):
        return []
    return re.findall(rf'"((?:wind|current)-[0-9a-f]{{{DIGITS_IN_NAME}}}\.npz)"', text)


def _archive(grid: Grid) -> bytes:
    buffer = io.BytesIO()
    np.savez_compressed(
        buffer,
        format=FORMAT,
        time=grid.time,
        y=grid.y,
        x=grid.x,
        east=grid.velocity.real,
        north=grid.velocity.imag,
        sources=json.dumps([source._asdict() for source in grid.sources]),
    )
    return buffer.getvalue()


def read_grid(path: Path, geographic: bool) -> Grid:
    with located(path):
        arrays = _arrays(path)
        Fields({"format": arrays["format"].tolist()} if "format" in arrays else {}).check_format(FORMAT)
        if missing := [name for name in (*AXES, *PARTS) if name not in arrays]:
            raise InputError(f"has no {listed(missing)}; a grid holds {listed((*AXES, *PARTS))}")
        time, y, x = (_axis(name, arrays[name]) for name in AXES)
        east, north = (_part(name, arrays[name], (len(time), len(y), len(x))) for name in PARTS)
        if geographic and (abs(y).max() > 90 or np.ptp(x) > 360):
            raise InputError(
                f"y runs from {y[0]:g} to {y[-1]:g}, and x from {x[0]:g} to {x[-1]:g}; in a scenario with lat and lon"
                " they must be degrees of latitude and longitude"
            )
        return Grid(time, y, x, east + 1j * north, geographic, _sources(arrays.get("sources")))


def _arrays(path: Path) -> dict[str, np.ndarray]:
    with opened(path, unpack=False) as file:
        try:
            with zipfile.ZipFile(file) as archive:
                wanted = {f"{name}.npy": name for name in ("format", "sources", *AXES, *PARTS)}
                members = [member for member in archive.infolist() if member.filename in wanted]
                for member in members:
                    with archive.open(member) as stream:
                        _check_size(wanted[member.filename], stream)
                # Reading a member whole verifies its checksum.
                return {wanted[one.filename]: np.load(io.BytesIO(archive.read(one))) for one in members}
        except InputError:
            raise
        except Exception as error:  # Damage can surface as nearly any error of zipfile or NumPy.
            raise InputError(f"is not a grid (.npz), or is damaged ({error})") from None


def _check_size(name: str, stream: IO[bytes]) -> None:
    """From the array's header, before it can fill the memory."""
    is_first_version = np.lib.format.read_magic(stream) == (1, 0)
    read_header = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
    shape, _, kind = read_header(stream)
    if math.prod(shape) * max(WIDEST_NUMBER, kind.itemsize) > MOST_NODES * WIDEST_NUMBER:
        raise InputError(f"{name}: has {math.prod(shape):,} values; the limit is {MOST_NODES:,}. Crop or thin the grid")


def _numbers(name: str, values: np.ndarray, kind: type) -> np.ndarray:
    if values.dtype.kind not in "iuf":
        raise InputError(f"{name}: holds values of the type {values.dtype}; they must be plain numbers")
    if gaps := int((~np.isfinite(values)).sum()):
        raise InputError(f"{name}: {gaps:,} of its values are missing or infinite; a grid has no gaps")
    return values.astype(kind)


def _axis(name: str, values: np.ndarray) -> np.ndarray:
    axis = _numbers(name, values, float)
    if axis.ndim != 1 or not axis.size:
        raise InputError(f"{name}: has the shape {axis.shape}; an axis is a row of one or more numbers")
    if len(falls := np.flatnonzero(np.diff(axis) <= 0)):
        raise InputError(f"{name}: {axis[falls[0] + 1]:g} follows {axis[falls[0]]:g}; an axis must rise")
    return axis


def _part(name: str, values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    if values.shape != shape:
        raise InputError(f"{name}: has the shape {values.shape}; by time, y and x it must be {shape}")
    part = _numbers(name, values, np.float32)
    if (most := abs(part).max()) > FASTEST:
        raise InputError(f"{name}: holds {most:g} km/h; the limit is {FASTEST:g}, and a grid has no gaps")
    return part


def _sources(text: np.ndarray | None) -> tuple[Source, ...]:
    try:
        entries = [] if text is None else json.loads(str(text))
        return tuple(
            Source(str(one["name"]), tuple(map(str, one["variables"])), float(one["begin"]), float(one["end"]))
            for one in entries
        )
    except (ValueError, TypeError, KeyError):
        raise InputError("sources: is not the list that a run writes; leave it out") from None
