"""A fitness in which holding the constraints, and then serving more vessels, beats any objective values."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from deap import base

from deap_msr.model.triage import Losses


class Standing(NamedTuple):
    """What is compared, in this order, before any objective."""

    violation: float = 0.0
    """Of the user's constraints."""
    losses: Losses = ()
    """Empty if all are served in time."""
    shortfall: float = 0.0
    """The losses as one number."""


SOUND = Standing()


def standings(losses: np.ndarray, shortfall_weights: np.ndarray) -> list[Standing]:
    """For each row of losses."""
    if not losses.any():
        return [SOUND] * len(losses)
    shortfalls = (losses * shortfall_weights).sum(axis=1).tolist()
    rows = zip(losses.tolist(), shortfalls, strict=True)
    return [Standing(0.0, tuple(row), shortfall) if shortfall else SOUND for row, shortfall in rows]


class Values(tuple[float, ...]):
    """Objective values that bring their plan's standing along, into whatever loop assigns them to a fitness."""

    standing = SOUND


class RescueFitness(base.Fitness):
    """Deb's constrained domination."""

    weights: tuple[float, ...]
    standing = SOUND
    crowding_dist = 0.0
    _values: tuple[float, ...] = ()

    def __init__(self, values: tuple[float, ...] = ()) -> None:
        if values:
            self.values = values

    @property
    def violation(self) -> float:
        return self.standing.violation

    @property
    def shortfall(self) -> float:
        return self.standing.shortfall

    @property
    def values(self) -> tuple[float, ...]:
        # DEAP derives these from `wvalues` on every read, which is much of the time of `selNSGA2`.
        return self._values

    @values.setter
    def values(self, values: Iterable[float]) -> None:
        """Some of DEAP's selectors read `wvalues` alone, so there a worse standing outweighs any value."""
        self.assign(values, getattr(values, "standing", self.standing))
        if self.standing != SOUND:
            tier = 1e18 * (1 + math.asinh(self.violation)) if self.violation else self.shortfall
            self.wvalues = tuple(-1e30 * (tier + 0.5 + math.asinh(value) / 1500) for value in self._values)

    @values.deleter
    def values(self) -> None:
        self.assign((), SOUND)

    def assign(self, values: Iterable[float], standing: Standing) -> None:
        """For our own loop, which selects within each standing and so keeps `wvalues` plain."""
        self._values, self.standing = tuple(values), standing
        self.wvalues = tuple([-value for value in self._values])

    def dominates(self, other: "RescueFitness", obj: slice = slice(None)) -> bool:
        if self.standing != other.standing:
            return self.standing < other.standing
        return super().dominates(other, obj)

    def __lt__(self, other: Any) -> bool:
        return self.standing > other.standing if self.standing != other.standing else self.wvalues < other.wvalues

    def __le__(self, other: Any) -> bool:
        return not other < self

    def __eq__(self, other: Any) -> bool:
        return self.wvalues == other.wvalues and self.standing == other.standing

    def __hash__(self) -> int:
        return hash(self.wvalues)

    def __deepcopy__(self, memo: dict) -> "RescueFitness":
        twin = type(self)()
        twin.__dict__.update(self.__dict__)
        return twin

    def __reduce__(self) -> tuple:
        return RescueFitness, (), {"weights": self.weights, **vars(self)}
