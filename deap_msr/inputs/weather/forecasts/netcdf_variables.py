"""Attributes, values and neighbours of a variable in a NetCDF file."""

from typing import Any

import numpy as np

Variable = Any
"""One of netCDF4's, whose types say too little to be of use."""


def attribute(variable: Variable, name: str) -> str:
    return str(variable.getncattr(name)).strip() if name in variable.ncattrs() else ""


def word(variable: Variable, name: str) -> str:
    return attribute(variable, name).lower()


def is_numeric(variable: Variable) -> bool:
    return isinstance(variable.dtype, np.dtype) and variable.dtype.kind in "iuf"


def numbers(variable: Variable, index: Any = ..., kind: type = float) -> np.ndarray:
    """Scaled as the file says, with NaN for gaps."""
    return np.ma.filled(np.ma.asarray(variable[index]).astype(kind, copy=False), np.nan)


def neighbours(variable: Variable) -> dict[str, Variable]:
    """The variables of its group and of the groups above."""
    found: dict[str, Variable] = {}
    group = variable.group()
    while group is not None:
        found = group.variables | found
        group = group.parent
    return found


def coordinates(variable: Variable) -> list[Variable]:
    """Those of its dimensions, and those that it names."""
    known = neighbours(variable)
    names = dict.fromkeys([*variable.dimensions, *attribute(variable, "coordinates").split()])
    return [known[name] for name in names if name in known and is_within(known[name], variable.dimensions)]


def is_within(variable: Variable, dimensions: tuple[str, ...]) -> bool:
    return set(variable.dimensions) <= set(dimensions)
