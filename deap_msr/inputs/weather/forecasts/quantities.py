"""What differs between reading a wind and reading a current."""

from typing import Literal, NamedTuple

Kind = Literal["wind", "current"]


class Quantity(NamedTuple):
    tolerance: float
    """m/s by which a grid may differ from the file."""
    fastest: float
    """m/s. Nature stays well below it, so a greater value is damage or a wrong unit."""
    may_cover_part: bool
    """Whether a file that has only some of the area and time needed is still read."""


QUANTITIES: dict[Kind, Quantity] = {"wind": Quantity(0.3, 150.0, False), "current": Quantity(0.03, 15.0, True)}
