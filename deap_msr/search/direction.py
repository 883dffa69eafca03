"""What one annealing run minimises, and the part of it that one call works through."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from deap_msr.model.objectives import OBJECTIVES, TOTAL_DISTANCE, WAITING, Objective
from deap_msr.search.deadline import Deadline


@dataclass(frozen=True)
class Direction:
    """A weighted sum of objectives, by name, with optional bounds.

    Weights count an hour as the km that the fleet flies in it.
    """

    weights: Mapping[str, float]
    bounds: Mapping[str, float] = field(default_factory=dict)
    penalty: float = 0.0
    """The weight of whatever is past a bound."""
    worth: float = 0.0
    """The weight of `missed`. It decides the hours of searches, and not the routes."""

    def weight(self, objective: Objective) -> float:
        return self.weights.get(objective.name, 0.0)

    def bound(self, objective: Objective) -> float:
        return self.bounds.get(objective.name, math.inf)

    @property
    def total_weight(self) -> float:
        return sum(self.weights.values())

    @property
    def maxima_weight(self) -> float:
        return sum(weight for name, weight in self.weights.items() if OBJECTIVES[name].is_maximum)

    @property
    def time_weight(self) -> float:
        """Of the objectives that a detour changes only for a part of the fleet."""
        return self.maxima_weight + self.weight(WAITING)

    def tracks(self, objective: Objective) -> bool:
        return self.weight(objective) > 0 or self.bound(objective) < math.inf


SHORTEST = Direction({TOTAL_DISTANCE.name: 1.0})


class Stage(NamedTuple):
    """The stretch of an annealing run that one generation pays for."""

    direction: Direction
    steps: int
    heat: float
    final_heat: float
    """Temperatures are in vessel spacings."""
    seed: int
    flying_weight: float = 0.0
    """Weight on total flying time while annealing only: a maximum alone says nothing about most routes."""
    leniency: float = 0.0
    """How far a route may break a limit on the way, as a share of the time to cross the area."""
    is_last: bool = True
    """Whether the result is the best plan met, and not the latest."""
    polishes: bool = True
    """Whether the last metres of that plan's contact points are worth their time."""
    most_stops: tuple[int, ...] = ()
    """For each sortie, if the routes are to keep their sizes."""
    deadline: Deadline | None = None
    """When it is cut short, under a time limit."""
    is_haphazard: bool = False
    """Whether its steps are small, and hardly guided by the direction."""
    accepts_all: bool = False
    """Whether every step is kept, since something else will judge the result. That is then the latest plan."""
    completes: bool = True
    """Whether it begins by inserting the vessels that its genes leave out."""
