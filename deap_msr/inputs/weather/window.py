"""The part of the world's weather that a scenario asks for."""

from typing import NamedTuple


class Extent(NamedTuple):
    south: float
    north: float
    west: float
    east: float
    """Greater than `west`, so it may run past 180."""
    begin: float
    end: float
    """Hours after time 0."""


class Window(NamedTuple):
    start: float | None
    """Time 0, in seconds since 1970 UTC, if the scenario has one."""
    needed: Extent
    """Where and when any plan flies. A file that misses it is refused."""
    wanted: Extent
    """All that the fleet or a drifting object may come to, in a replan too. A grid keeps what a file has of it."""
