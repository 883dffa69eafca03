"""Algorithm 2 of the paper. Every algorithm is this loop with other toolboxes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from deap import tools

from deap_msr.evolution.budget import Budget
from deap_msr.evolution.evaluation import evaluated
from deap_msr.evolution.genome import SEGMENTS, Genome
from deap_msr.evolution.selection import survivors
from deap_msr.evolution.toolbox import TaskState, Toolbox, new_genome

GENES_PER_SECOND, FEWEST_AT_START = 150_000, 12
"""Drawing a first population cannot be cut short, so a time limit bounds its individuals times its vessels."""


def evolve(
    main: Toolbox,
    assistant: Toolbox | None,
    budget: Budget,
    logbook: tools.Logbook,
    tasks: tuple[TaskState, TaskState] | None,
    initial: Sequence[list[list]] = (),
) -> Iterator[tuple[TaskState, TaskState]]:
    """Yield both tasks after each generation. Pass `tasks` to go on from there, or `initial` genes to start with."""
    if tasks is None:
        tasks = _start(main, budget, initial), _start(assistant, budget, initial)  # lines 1 to 3
        _record(logbook, budget, tasks, [], [])
        yield tasks
    first, second = tasks
    while not budget.exhausted:
        offspring1 = evaluated(main, main.breed(first, budget), budget)  # lines 5, 7 and 9
        to_main: list[Genome] = []
        to_assistant: list[Genome] = []
        if assistant:
            offspring2 = evaluated(assistant, assistant.breed(second, budget), budget)  # lines 6, 8 and 10
            if offspring2:  # A task that rests needs no news.
                to_assistant = _transferred(assistant, main.send(first, offspring1), second, budget)  # line 11
            to_main = _transferred(main, assistant.send(second, offspring2), first, budget)  # line 12
            second = _selected(assistant, second, offspring2, to_assistant)  # lines 14 and 16
        first = _selected(main, first, offspring1, to_main)  # lines 13 and 15
        _record(logbook, budget, (first, second), to_main, to_assistant)
        yield first, second


def _start(toolbox: Toolbox | None, budget: Budget, initial: Sequence[list[list]]) -> TaskState:
    if toolbox is None:
        return TaskState()
    routing, on_main = len(SEGMENTS[toolbox.role]), len(SEGMENTS["main"])
    given = [new_genome(toolbox, genes[:routing] + genes[on_main:]) for genes in initial]
    affordable = max(FEWEST_AT_START, GENES_PER_SECOND * budget.time_limit / len(toolbox.problem.vessels))
    drawn = toolbox.population(int(min(toolbox.population_size, affordable)))
    population = evaluated(toolbox, given + _complete(toolbox, drawn), budget)
    return _selected(toolbox, TaskState(), population, [])


def _complete(toolbox: Toolbox, individuals: list[Genome]) -> list[Genome]:
    """A user's own `population` may know nothing of a later objective or segment."""
    size = len(toolbox.individual.segment_names)
    return [
        one if type(one) is toolbox.individual and len(one) >= size else new_genome(toolbox, one) for one in individuals
    ]


def _transferred(toolbox: Toolbox, migrants: list[Genome], task: TaskState, budget: Budget) -> list[Genome]:
    if not migrants:
        return []
    received = list(toolbox.receive(migrants, task.front))
    arrivals = [new_genome(toolbox, genes) for genes in received]
    if toolbox.added_segments and any(len(genes) < len(toolbox.individual.segment_names) for genes in received):
        raise ValueError(f"receive must pass on every segment: {', '.join(toolbox.individual.segment_names)}")
    for arrival, migrant in zip(arrivals, migrants, strict=False):
        arrival.annealing_run = migrant.annealing_run if toolbox.guided else None
    return evaluated(toolbox, arrivals, budget)


def _selected(toolbox: Toolbox, task: TaskState, offspring: list[Genome], transferred: list[Genome]) -> TaskState:
    if not offspring and not transferred:
        return replace(task, offspring=[])
    busy = [individual for individual in transferred if individual.annealing_run]
    population = survivors(toolbox, task.population + offspring + transferred)
    return TaskState(population, toolbox.keep(task.front, population, offspring + transferred), offspring + busy)


def _record(
    logbook: tools.Logbook,
    budget: Budget,
    tasks: tuple[TaskState, TaskState],
    to_main: list[Genome],
    to_assistant: list[Genome],
) -> None:
    budget.end_generation()
    alive = {id(individual) for task in tasks for individual in task.population}
    logbook.record(
        generation=len(logbook),
        evaluations=budget.spent,
        seconds=budget.seconds,
        front_size=len(tasks[0].front),
        from_assistant=sum(id(individual) in alive for individual in to_main),
        from_main=sum(id(individual) in alive for individual in to_assistant),
    )
