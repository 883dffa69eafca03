"""Segmented genomes and their DEAP `creator` types."""

import copy
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, ClassVar, NamedTuple, Protocol

from deap import creator

from deap_msr.evolution.fitness import RescueFitness, Standing
from deap_msr.search.problem import Problem

SEGMENTS = {"main": ("allocation", "order", "angle"), "assistant": ("allocation", "order")}


class Judged(NamedTuple):
    genes: list[list]
    values: Sequence[float]
    standing: Standing


class Improvement(Protocol):
    """What is to be done to an individual, on a worker, before it is measured."""

    @property
    def cost(self) -> int:
        """In evaluations."""

    def apply(self, problem: Problem, genes: list[list]) -> list[list]:
        """To the problem's own segments, where the built-in objectives decide."""

    def apply_judged(self, problem: Problem, genes: list[list], segments: int, judge: Callable[..., Judged]) -> Judged:
        """Where a user's functions do. Only the first `segments` are the problem's own."""


class Genome(list[list]):
    """Segment I, II and, on the main task, III; then those of searches; then a user's. Each is an attribute too.

    allocation: for each vessel, its UAV. One that may fly several sorties has a number for each, in a row.
    order: a permutation of the vessels. Each UAV visits its own in this order.
    angle: for each vessel, the stop's place on its range circle, in degrees anticlockwise from east.

    Only if a vessel may have to be searched for, as a *casualty*:
    effort: the hours wished for each casualty's own search, and then for each sortie's support. Limits cut them.
    support: for each sortie, the casualty whose search it joins before it lands, or -1.
    """

    segment_names: ClassVar[tuple[str, ...]] = SEGMENTS["main"]
    fitness: RescueFitness
    next_improvement: Improvement | None = None
    """That of this generation."""
    annealing_run: Any = None
    """In `memetic`, the `AnnealingRun` still to come."""

    @property
    def allocation(self) -> list[int]:
        return self[0]

    @property
    def order(self) -> list[int]:
        return self[1]

    def __getattr__(self, name: str) -> list:
        if name not in self.segment_names:
            raise AttributeError(f"an individual has no {name!r}; its segments are {', '.join(self.segment_names)}")
        return self[self.segment_names.index(name)]

    def __reduce_ex__(self, _: object) -> tuple:
        # Unpickling a `creator` type would replace it in `creator`.
        return new_individual, (len(self.fitness.weights), self.segment_names, list(self)), vars(self)


@cache
def individual_type(objectives: int, segments: tuple[str, ...]) -> type[Genome]:
    """`creator.MsrMain3` and its like. Each is made once, as `creator` warns about a name made twice."""
    role = "main" if "angle" in segments else "assistant"
    name = "_".join([f"Msr{role.title()}{objectives}", *segments[len(SEGMENTS[role]) :]])
    creator.create(f"{name}Fitness", RescueFitness, weights=(-1.0,) * objectives)
    creator.create(name, Genome, fitness=getattr(creator, f"{name}Fitness"), segment_names=segments)
    return getattr(creator, name)


def new_individual(objectives: int, segments: tuple[str, ...], genes: list[list]) -> Genome:
    return individual_type(objectives, segments)(genes)


def clone(individual: Genome) -> Genome:
    """As DEAP's deep copy, with the fitness and every attribute, at a tenth of its cost."""
    twin = type(individual)([segment[:] for segment in individual[:2]])
    twin += [segment[:] if _is_flat(segment) else copy.deepcopy(segment) for segment in individual[2:]]
    attributes: dict[str, Any] = vars(individual)
    twin.fitness.__dict__.update(individual.fitness.__dict__)
    for name in attributes.keys() - {"fitness"} if len(attributes) > 1 else ():
        is_immutable = name in ("next_improvement", "annealing_run")
        setattr(twin, name, attributes[name] if is_immutable else copy.deepcopy(attributes[name]))
    return twin


def _is_flat(segment: list) -> bool:
    return not segment or isinstance(segment[0], float | int | str)
