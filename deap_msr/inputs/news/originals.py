"""Values of vessels that a replan replaces for a while, and that a later one gives back."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from deap_msr.model.scenario import Vessel

OF_A_FIX = ("seen", "position_error")
"""Replaced by the datum's, when a vessel's motion changes without a fresh fix."""
OF_A_VISIT = ("on_scene", "contact_range")
"""Replaced by what is left to do, while a UAV is on scene."""
TIMES = ("seen", "deadline")
"""The deadline is one that a search has met."""


class Past(NamedTuple):
    """A vessel as it was before its fix was replaced."""

    vessel: Vessel
    until: float
    time_zero: float
    """The new one. Both are on that vessel's clock."""


class Originals:
    def __init__(self, stored: Mapping[str, Mapping[str, float]], hours: float) -> None:
        """`stored` are those of a front whose time 0 was so many `hours` ago."""
        self._values = {name: dict(own) for name, own in stored.items()}
        for own in self._values.values():
            own |= {key: own[key] - hours for key in TIMES if key in own}
        self.pasts: dict[str, list[Past]] = {}
        """Only those of this replan, earliest first. They are not stored."""

    def keep(self, vessel: str, **values: float) -> None:
        """A value that is replaced twice keeps its first."""
        self._values[vessel] = values | self._values.get(vessel, {})

    def keep_past(self, past: Past) -> None:
        self.pasts.setdefault(past.vessel.id, []).append(past)

    def of(self, vessel: str) -> Mapping[str, float]:
        return self._values.get(vessel, {})

    def take(self, vessel: str, keys: Iterable[str]) -> dict[str, float]:
        own = self._values.get(vessel, {})
        return {key: own.pop(key) for key in keys if key in own}

    def to_store(self) -> dict[str, dict[str, float]]:
        return {name: own for name, own in self._values.items() if own}
