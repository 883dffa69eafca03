"""What a caller sees of a run while it goes on."""

from collections.abc import Callable
from typing import Any, NamedTuple

from deap import tools

from deap_msr.evolution.budget import Budget
from deap_msr.evolution.genome import Genome
from deap_msr.evolution.toolbox import TaskState

COLUMNS = ("generation", "evaluations", "seconds", "front_size", "from_assistant", "from_main")


class Generation(NamedTuple):
    """What `callback` gets. The individuals are the run's own: clone any that you would change."""

    number: int
    main: list[Genome]
    assistant: list[Genome]
    """Empty where there is one task."""
    front: list[Genome]
    """The main task's best so far."""
    evaluations: int
    seconds: float
    progress: float
    logbook: tools.Logbook


class Watchers(NamedTuple):
    progress: Callable[[float], object] | None = None
    callback: Callable[[Generation], object] | None = None
    stats: Any = None
    halloffame: Any = None

    def record(self, tasks: tuple[TaskState, TaskState], logbook: tools.Logbook) -> None:
        main = tasks[0]
        if self.halloffame is not None:
            self.halloffame.update(main.population + main.offspring)
        if self.stats is not None:
            row = logbook.pop(len(logbook) - 1)
            logbook.record(**row | self.stats.compile(main.population))
            logbook.header = (*COLUMNS, *self.stats.fields)

    def wish_to_stop(self, tasks: tuple[TaskState, TaskState], budget: Budget, logbook: tools.Logbook) -> bool:
        if self.progress:
            self.progress(budget.progress)
        if not self.callback:
            return False
        groups = map(list, (tasks[0].population, tasks[1].population, tasks[0].front))
        main, assistant, front = groups
        return bool(
            self.callback(
                Generation(
                    len(logbook) - 1, main, assistant, front, budget.spent, budget.seconds, budget.progress, logbook
                )
            )
        )
