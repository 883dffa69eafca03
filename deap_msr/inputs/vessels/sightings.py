"""What every source of vessels yields."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from deap_msr.inputs.vessels.beacons import is_beacon
from deap_msr.model.geometry import Position


class Sighting(NamedTuple):
    id: str
    position: Position
    name: str = ""
    mmsi: str = ""
    time: float | None = None
    details: Mapping[str, Any] | None = None
    """Further keys of a vessel in the scenario file."""
    course: float | None = None
    speed: float | None = None
    logged: bool = False
    """Whether it comes from a log, not from a person's list."""
    nautical: bool = False
    """Whether that person wrote nautical units."""
    typed_as: str = ""
    """The object that a column of types names."""
    is_fix: bool = True
    """If not, it is other news of a known vessel, and `position` is the old one."""

    @property
    def is_beacon(self) -> bool:
        digits = self.mmsi or self.id
        return len(digits) == 9 and digits.isdecimal() and is_beacon(int(digits))

    def entry(self) -> dict[str, Any]:
        urgency = {"urgent": True} if self.is_beacon else {}
        place = self.position._asdict() if self.is_fix else {}
        return {"id": self.id, "name": self.name or None, **place, **urgency, **(self.details or {})}
