"""Segmented genomes and their DEAP `creator` types."""

from functools import cache
from typing import Any, TypeAlias

from deap import base, creator

SEGMENTS = ("allocation", "order", "angle")

Toolbox: TypeAlias = Any
"""A `deap.base.Toolbox`, whose attributes exist only at run time."""


class Genome(list[list]):
    """Segment I, II and, on the main task, III. Workers get this plain form, as `creator` types pickle badly."""

    fitness: Any
    stint: Any = None
    """The memetic search's work on this genome in this generation."""
    job: Any = None
    """The annealing still to come."""

    @property
    def allocation(self) -> list[int]:
        """For each vessel, its UAV."""
        return self[0]

    @property
    def order(self) -> list[int]:
        """A permutation of the vessels. Each UAV visits its own in this order."""
        return self[1]

    @property
    def angle(self) -> list[float]:
        """For each vessel, the stop's place on its range circle, in degrees anticlockwise from east."""
        return self[2]


class RescueFitness(base.Fitness):
    """Serving more vessels beats any objective values (Deb's constrained domination)."""

    shortfall = 0
    crowding_dist = 0.0
    _values: tuple[float, ...] = ()

    def __init__(self, values: tuple[float, ...] = ()) -> None:
        if values:
            self.values = values

    @property
    def values(self) -> tuple[float, ...]:
        # DEAP derives these from `wvalues` on every read, which is much of the time of `selNSGA2`.
        return self._values

    @values.setter
    def values(self, values: tuple[float, ...]) -> None:
        self._values = tuple(values)
        self.wvalues = tuple([-value for value in values])

    @values.deleter
    def values(self) -> None:
        self._values = self.wvalues = ()

    def dominates(self, other: "RescueFitness", obj: slice = slice(None)) -> bool:
        if self.shortfall != other.shortfall:
            return self.shortfall < other.shortfall
        return super().dominates(other, obj)

    def __deepcopy__(self, memo: dict) -> "RescueFitness":
        copy = type(self)()
        copy.__dict__.update(self.__dict__)
        return copy


@cache
def individual_type(role: str, objectives: int) -> type[Genome]:
    """`creator.MsrMain3` and its like. Each is made once, as `creator` warns about a name made twice."""
    name = f"Msr{role.title()}{objectives}"
    creator.create(f"{name}Fitness", RescueFitness, weights=(-1.0,) * objectives)
    creator.create(name, Genome, fitness=getattr(creator, f"{name}Fitness"))
    return getattr(creator, name)


def clone(individual: Genome) -> Genome:
    """The same genes, not yet evaluated."""
    return type(individual)([segment[:] for segment in individual])
