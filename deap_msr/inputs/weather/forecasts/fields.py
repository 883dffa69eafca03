"""What GRIB and NetCDF have in common. No value is read until it is asked for."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from deap_msr.inputs.weather.forecasts.meshes import Mesh

Reader = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""The values where some rows and columns cross. Gaps are NaN."""

STANDARD_HEIGHT = 10.0
LOWEST_WIND, HIGHEST_WIND = 1.0, 300.0
"""Metres between which the wind follows that at the surface."""


class Role(Enum):
    U = "u"
    V = "v"
    SPEED = "speed"
    FROM = "direction from"
    TOWARD = "direction toward"


class Field(NamedTuple):
    """One number at each node, at one time."""

    name: str
    role: Role
    time: float | None
    """Seconds since 1970."""
    level: float
    """Metres above the sea for a wind, and below it for a current."""
    mesh: Mesh
    read: Reader
    """In m/s or degrees, by the rows and columns of the file."""
    along_grid: bool | None
    """Whether u goes along the grid's rows rather than east. None if the file does not say."""
    run: float = 0.0
    """Greater for a later forecast."""
    member: int | None = None
    """Of an ensemble, with 0 for its control."""
    rank: int = 0
    """Lower for a variable that is more surely the one sought."""
    centres: Mesh | None = None
    """Where u and v meet on a staggered grid, if the file says so."""
    is_guessed: bool = False
    """Whether the file leaves open if it is a wind or a current."""


class Step(NamedTuple):
    time: float | None
    run: float
    mesh: Mesh
    read: Reader
    """East plus i times north in m/s, by the rows and columns of the mesh."""


class Forecast(NamedTuple):
    variables: tuple[str, ...]
    steps: list[Step]


@dataclass
class Contents:
    """What has been found in a file, or in the files of an archive."""

    fields: list[Field] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    """The names of what is not sought."""
    unfit: list[str] = field(default_factory=list)
    """Why a variable that is sought cannot be used."""
    layouts: dict[Hashable, Any] = field(default_factory=dict)
    """Each format's own, by what defines them, so that fields on the same nodes share one mesh."""
