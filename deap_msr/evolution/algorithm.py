"""An algorithm: the toolboxes that the loop runs on one scenario."""

import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from keyword import iskeyword

from deap_msr.errors import InputError, listed, located, shown, suggestion
from deap_msr.evolution.additions import with_additions_of
from deap_msr.evolution.customisation import check_entries, described
from deap_msr.evolution.evaluation import with_fitness
from deap_msr.evolution.genome import Genome, individual_type
from deap_msr.evolution.judge import ChangedObjectives, Measure
from deap_msr.evolution.memetic.toolboxes import memetic_toolboxes
from deap_msr.evolution.paper.toolboxes import PAPER_ALGORITHMS
from deap_msr.evolution.results import final_plans
from deap_msr.evolution.toolbox import Toolbox, new_genome, own_segments
from deap_msr.model.choice import recommended
from deap_msr.model.objectives import OBJECTIVES
from deap_msr.model.plan import Front, Plan
from deap_msr.model.scenario import Scenario
from deap_msr.model.units import whole_number
from deap_msr.search.space import SearchSpace
from deap_msr.search.tables import UNASSIGNED

Builder = Callable[[SearchSpace, str | None], tuple[Toolbox, Toolbox | None]]
BUILDERS: dict[str, Builder] = {"memetic": memetic_toolboxes, **PAPER_ALGORITHMS}


@dataclass(repr=False)
class Algorithm:
    """Made by `build_algorithm`. Re-register anything in `main` or `assistant`, then pass it to `solve`."""

    name: str
    main: Toolbox
    assistant: Toolbox | None
    space: SearchSpace

    def __post_init__(self) -> None:
        self._as_built = {toolbox.role: dict(vars(toolbox)) for toolbox in self.toolboxes}

    def __repr__(self) -> str:
        return f"<Algorithm {self.name} for {self.space.scenario.name!r}>"

    @property
    def toolboxes(self) -> list[Toolbox]:
        return [self.main, self.assistant] if self.assistant else [self.main]

    @property
    def improves(self) -> bool:
        """Whether evaluation includes an improvement step, as in `memetic`."""
        return hasattr(self.main, "stage_evaluations")

    def add_objective(self, name: str, function: Measure) -> None:
        """Also minimise a function of the plan, on both tasks. Its value comes last in `evaluate`'s.

        Args:
            name: Its name in results. Adding a name again replaces its function.
            function: Takes a `Plan`, and returns a number.
        """
        if name in self.space.scenario.measures:
            raise InputError(f"{name!r} is an objective already; choose another name, or use replace_objective")
        _check_callable(name, function)
        if name not in self.main.objectives:
            self._change_objectives(name)
        for toolbox in self.toolboxes:
            toolbox.judge.added_objectives[name] = function

    def remove_objective(self, name: str) -> None:
        """Stop minimising an objective. A built-in one is still measured and reported.

        Args:
            name: One of the scenario's objectives, or an added one.
        """
        if name not in self.main.objectives:
            if name in self.space.scenario.measures:  # As when a notebook's cell runs again.
                return
            raise InputError(f"there is no objective {shown(name)}; {suggestion(name, self.main.objectives)}")
        if len(self.main.objectives) == 1:
            raise InputError(f"{name!r} is the last objective; add another first")
        self._change_objectives(name)
        for toolbox in self.toolboxes:
            toolbox.judge.added_objectives.pop(name, None)

    def replace_objective(self, old: str, name: str, function: Measure) -> None:
        """`add_objective(name, function)` in place of the objective `old`."""
        self.add_objective(name, function)
        if old != name:
            self.remove_objective(old)

    def add_constraint(self, name: str, function: Measure) -> None:
        """Return no plan that breaks a rule. If the search finds none that holds it, `solve` raises `InputError`.

        Args:
            name: Its name in that error. Adding a name again replaces its function.
            function: Takes a `Plan`, and returns by how much it breaks the rule; 0 or less if it holds.
        """
        _check_callable(name, function)
        for toolbox in self.toolboxes:
            toolbox.judge.constraints[name] = function

    def add_segment(
        self, name: str, create: Callable[[], Iterable], *, mate: Callable | None = None, mutate: Callable | None = None
    ) -> None:
        """Give every individual of both tasks one more segment, as `individual.NAME` and `plan.genes[NAME]`.

        Args:
            name: A Python name. Adding it again replaces its functions.
            create: Returns the genes of a new individual: any number of numbers or strings.
            mate: Registered as `mate_NAME`, with the signature of DEAP's crossovers.
            mutate: Registered as `mutate_NAME`, with the signature of DEAP's mutations.
        """
        taken = (*own_segments(self.main), "fitness", *dir(Genome))
        if not isinstance(name, str) or not name.isidentifier() or iskeyword(name) or name in taken:
            raise InputError(f"{shown(name)} cannot name a segment; choose a Python name that individuals don't have")
        _check_callable(name, create)
        for toolbox in self.toolboxes:
            toolbox.added_segments[name] = create
            toolbox.judge.added_segments = tuple(toolbox.added_segments)
            _renew_individual(toolbox)
            for verb, operator in (("mate", mate), ("mutate", mutate)):
                if operator:
                    toolbox.register(f"{verb}_{name}", operator)

    def encode(self, plan: Plan) -> Genome:
        """The main task's individual that is nearest to `plan`, not yet evaluated."""
        genes = self.space.genes(plan)
        if not self.improves:  # The paper's operators know no vessel without a UAV.
            genes[0] = [random.randrange(len(self.space.sorties)) if uav == UNASSIGNED else uav for uav in genes[0]]
        individual = new_genome(self.main, genes)
        for place, name in enumerate(self.main.added_segments, len(genes)):
            individual[place] = list(plan.genes.get(name, individual[place]))
        return individual

    def front(self, individuals: Iterable[Genome], *, max_plans: int = 100) -> Front:
        """The verified front of any population of the main task, such as one from a loop of DEAP's.

        Args:
            individuals: They are evaluated afresh, and left as they are.
            max_plans: The most plans to keep.
        """
        with located("max plans"):
            max_plans = whole_number(max_plans, 1)
        fresh = [new_genome(self.main, individual) for individual in individuals]
        if any(len(one) < self.main.segments for one in fresh) or (not fresh and self.space.vessels):
            raise InputError(f"a front needs individuals of the main task, with {listed(own_segments(self.main))}")
        plans = final_plans(self.main, with_fitness(self.main, fresh), max_plans, self.improves)
        scenario = self.space.scenario
        front = Front(scenario, tuple(plans), recommended(scenario, plans) + 1, self.name, 0, len(fresh), 0.0)
        return with_additions_of(self.main, front)

    def customisations(self) -> dict[str, str]:
        """What has been changed since `build_algorithm`, in words."""
        changes = {}
        for toolbox in self.toolboxes:
            built, entries = self._as_built.get(toolbox.role, {}), vars(toolbox)
            for key in sorted((entries.keys() | built.keys()) - {"map", "chunks", "guided"}):
                if entries.get(key) is not built.get(key) and described(entries.get(key)) != described(built.get(key)):
                    changes[f"{toolbox.role}.{key}"] = described(entries[key]) if key in entries else "nothing"
        judge = self.main.judge
        groups: dict[str, dict] = {
            "objective": judge.added_objectives,
            "constraint": judge.constraints,
            "segment": self.main.added_segments,
        }
        changes |= {
            f"{kind} {name}": described(value) for kind, group in groups.items() for name, value in group.items()
        }
        return changes | ({"assistant": "nothing"} if len(self.toolboxes) < len(self._as_built) else {})

    def check(self) -> None:
        """Raise `InputError` for an entry that looks meant for the loop, but that nothing would call."""
        for toolbox in self.toolboxes:
            check_entries(toolbox, self._as_built.get(toolbox.role, vars(toolbox)))

    def _change_objectives(self, name: str) -> None:
        if self.main.optimize:
            raise InputError(f"an algorithm that optimises only {self.main.optimize} cannot change its objectives")
        for toolbox in self.toolboxes:
            names = toolbox.objectives
            toolbox.evaluate = partial(ChangedObjectives(toolbox.evaluate, toolbox.judge, names, name))
            toolbox.objectives = tuple(other for other in names if other != name) if name in names else (*names, name)
            _renew_individual(toolbox)


def build_algorithm(scenario: Scenario, name: str = "memetic", *, optimize: str | None = None) -> Algorithm:
    """Fresh toolboxes of a named algorithm.

    Args:
        scenario: What `load_scenario` returns.
        name: memetic, insga2-mto, insga2-mto-r, insga2-mto-i, nsga2 or nsga2-gls.
        optimize: One of total_distance, mission_time, urgent_time, waiting and missed, to minimise that alone.
    """
    check_choice(name, optimize)
    if not isinstance(scenario, Scenario):
        raise InputError("an algorithm needs a Scenario; make one with load_scenario")
    space = SearchSpace(scenario := measuring(scenario, optimize))
    only_aim = scenario.objectives[0] if len(scenario.objectives) == 1 else None
    return Algorithm(name, *BUILDERS[name](space, optimize or only_aim), space)


def measuring(scenario: Scenario, optimize: str | None) -> Scenario:
    """The scenario as its result holds it: with `optimize` as its aim, if its plans would not report that."""
    if optimize is None or optimize in scenario.measures:
        return scenario
    if not scenario.has_speed:
        raise InputError(f"optimizing {optimize} needs a speed; set 'speed', or give --speed")
    return replace(scenario, objectives=(optimize,))


def check_choice(name: str, optimize: str | None) -> None:
    if name not in BUILDERS:
        raise InputError(f"unknown algorithm {shown(name)}; {suggestion(name, BUILDERS)}")
    if optimize is not None and optimize not in OBJECTIVES:
        raise InputError(f"cannot optimize {shown(optimize)}; {suggestion(optimize, OBJECTIVES)}")


def _check_callable(name: object, function: object) -> None:
    if not isinstance(name, str) or not callable(function):
        raise InputError(f"{shown(name)} and {shown(function)} must be a name and a function")


def _renew_individual(toolbox: Toolbox) -> None:
    segments = (*own_segments(toolbox), *toolbox.added_segments)
    toolbox.individual = individual_type(1 if toolbox.optimize else len(toolbox.objectives), segments)
