"""What the loop expects of a DEAP toolbox, whose attributes exist only at run time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from types import MethodType
from typing import Any, Protocol

from deap_msr.evolution.budget import Budget
from deap_msr.evolution.genome import SEGMENTS, Genome
from deap_msr.evolution.judge import Judge
from deap_msr.model.plan import Plan
from deap_msr.search.outline import Outline
from deap_msr.search.problem import Problem, Segments


@dataclass(frozen=True)
class TaskState:
    """One task after a generation."""

    population: list[Genome] = field(default_factory=list)
    front: list[Genome] = field(default_factory=list)
    offspring: list[Genome] = field(default_factory=list)


class Toolbox(Protocol):
    role: str
    problem: Problem
    judge: Judge
    segments: int
    """How many of an individual's segments are the problem's own."""
    search_segments: dict[str, Callable[[], Iterable]]
    """What makes the genes of each, if a vessel may have to be searched for. They are the last of its own."""
    added_segments: dict[str, Callable[[], Iterable]]
    objectives: tuple[str, ...]
    optimize: str | None
    individual: type[Genome]
    population_size: int
    offspring_size: int
    crossover_rate: float
    chunks: int | None
    """How many parts `map` gets; None for one if it is Python's, and else one for each individual."""
    outline: Outline | None
    """What `memetic`'s assistant task searches in place of a large problem."""
    guided: bool
    """Whether, in this run, the main task's first plans come from that."""
    stage_evaluations: int
    """In `memetic`, the most that a generation gives one child."""

    map: Callable[[Callable, Iterable], Iterable]
    clone: Callable[[Genome], Genome]
    population: Callable[[int], list[Genome]]
    select_parents: Callable[[list[Genome], int], list[Genome]]
    mate: Callable[[Genome, Genome], tuple[Genome, Genome]]
    mutate: Callable[[Genome], tuple[Genome]]
    graft: Callable[[Genome, Genome], Genome]
    neighbour: Callable[[Genome], Genome]
    breed: Callable[[TaskState, Budget], list[Genome]]
    send: Callable[[TaskState, list[Genome]], list[Genome]]
    receive: Callable[[list[Genome], list[Genome]], Iterable[Sequence[Iterable]]]
    ration: Callable[[list[Genome], Budget], list[Genome]]
    evaluate: Callable[[Genome], Sequence[float]]
    score: Callable[[Sequence[float]], tuple[float, ...]]
    decode: Callable[[Segments], Plan]
    select: Callable[[list[Genome], int], list[Genome]]
    keep: Callable[[list[Genome], list[Genome], list[Genome]], list[Genome]]

    def register(self, alias: str, function: Callable, *args: Any, **keywords: Any) -> None: ...

    def decorate(self, alias: str, *decorators: Callable) -> None: ...


def register_method(toolbox: Toolbox, alias: str, function: Callable) -> None:
    """With the toolbox bound as `function`'s first argument, where `Toolbox.decorate` does not see it."""
    toolbox.register(alias, MethodType(function, toolbox))


def has_own_objectives(toolbox: Toolbox) -> bool:
    return getattr(toolbox.evaluate, "func", None) != toolbox.judge.objectives


def is_judged_in_python(toolbox: Toolbox) -> bool:
    """Whether anything but the built-in objectives decides, so that the kernels cannot."""
    return has_own_objectives(toolbox) or (bool(toolbox.judge.constraints) and not toolbox.outline)


def outline_of(toolbox: Toolbox) -> Outline | None:
    """A user's own objectives need whole plans. Constraints wait until an outline has been filled in."""
    return toolbox.outline if toolbox.outline and not has_own_objectives(toolbox) else None


@contextmanager
def guidance(main: Toolbox, assistant: Toolbox | None) -> Iterator[None]:
    """Only during our loop, as the main task must open by itself in any other."""
    main.guided = assistant is not None and outline_of(assistant) is not None
    try:
        yield
    finally:
        main.guided = False


def searched(toolbox: Toolbox) -> Problem:
    """The problem that the task's fitness values are about."""
    return outline.problem if (outline := outline_of(toolbox)) else toolbox.problem


def own_segments(toolbox: Toolbox) -> tuple[str, ...]:
    return (*SEGMENTS[toolbox.role], *toolbox.search_segments)


def genome_with_routes(toolbox: Toolbox, allocation: list, order: list, angle: list) -> Genome:
    """On the assistant task, without the angles."""
    return new_genome(toolbox, [allocation, order, angle][: len(SEGMENTS[toolbox.role])])


def new_genome(toolbox: Toolbox, genes: Sequence[Any]) -> Genome:
    """An individual of copies of `genes`, with new genes for each segment after the routes' that they lack."""
    makers = [*toolbox.search_segments.values(), *toolbox.added_segments.values()]
    missing = makers[len(genes) - len(SEGMENTS[toolbox.role]) :]
    return toolbox.individual([*map(list, genes), *(list(create()) for create in missing)])
