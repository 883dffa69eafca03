"""An algorithm: the toolboxes that the loop runs on one scenario."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from deap_msr.errors import InputError, shown, suggestion
from deap_msr.evolution.genome import Genome, Toolbox, individual_type
from deap_msr.evolution.memetic import memetic_toolboxes
from deap_msr.evolution.toolboxes import PAPER_ALGORITHMS
from deap_msr.model.plan import OBJECTIVES, Plan
from deap_msr.model.scenario import Scenario
from deap_msr.search.space import SearchSpace

BUILDERS: dict[str, Callable] = {"memetic": memetic_toolboxes, **PAPER_ALGORITHMS}


@dataclass(repr=False)
class Algorithm:
    """Made by `build_algorithm`. Re-register anything in `main` or `assistant`, then pass it to `solve`."""

    name: str
    main: Toolbox
    assistant: Toolbox | None
    space: SearchSpace
    added_objectives: dict[str, Callable[[Plan], float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for toolbox in self.toolboxes:
            toolbox.decode = partial(self.space.plan, toolbox.problem)
        self._as_built = _registrations(self)

    def __repr__(self) -> str:
        return f"<Algorithm {self.name} for {self.space.scenario.name!r}>"

    @property
    def toolboxes(self) -> list[Toolbox]:
        return [self.main, self.assistant] if self.assistant else [self.main]

    @property
    def improves(self) -> bool:
        """Whether evaluation includes an improvement step, as in `memetic`."""
        return hasattr(self.main, "improve")

    @property
    def kernels(self) -> tuple[bool, bool]:
        """What `warm_up` must load for it."""
        return self.improves, self.space.problem.airspace is not None

    def customisations(self) -> dict[str, str]:
        """What has been re-registered since `build_algorithm`, in words."""
        own, usual = _registrations(self), self._as_built
        return {key: own.get(key, "nothing") for key in sorted(own | usual) if own.get(key) != usual.get(key)}

    def add_objective(self, name: str, function: Callable[[Plan], float]) -> None:
        """Also minimise `function(plan)`, on both tasks. Adding a name again replaces its function."""
        if name in OBJECTIVES:
            raise InputError(f"{name!r} is an objective already; choose another name")
        if self.main.optimize:
            raise InputError(f"an algorithm that optimises only {self.main.optimize} cannot take another objective")
        self.added_objectives[name] = function
        for toolbox in self.toolboxes:
            built_in = toolbox.evaluate.args[0] if toolbox.evaluate.func is _evaluate_with_added else toolbox.evaluate
            toolbox.register(
                "evaluate", _evaluate_with_added, built_in, toolbox.decode, tuple(self.added_objectives.values())
            )
            toolbox.objectives = (*OBJECTIVES, *self.added_objectives)
            toolbox.individual = individual_type(toolbox.role, len(toolbox.objectives))


def build_algorithm(scenario: Scenario, name: str = "memetic", *, optimize: str | None = None) -> Algorithm:
    """Fresh toolboxes of a named algorithm. With `optimize`, they minimise that objective alone."""
    check_choice(name, optimize)
    space = SearchSpace(scenario)
    main, assistant = BUILDERS[name](space.problem, optimize)
    return Algorithm(name, main, assistant, space)


def check_choice(name: str, optimize: str | None) -> None:
    if name not in BUILDERS:
        raise InputError(f"unknown algorithm {shown(name)}; {suggestion(name, BUILDERS)}")
    if optimize is not None and optimize not in OBJECTIVES:
        raise InputError(f"cannot optimize {shown(optimize)}; {suggestion(optimize, OBJECTIVES)}")


def _evaluate_with_added(evaluate: Callable, decode: Callable, functions: tuple, genome: Genome) -> tuple[float, ...]:
    plan = decode(genome)
    return (*evaluate(genome), *(function(plan) for function in functions))


def _registrations(algorithm: Algorithm) -> dict[str, str]:
    return {
        f"{toolbox.role}.{key}": _described(value)
        for toolbox in algorithm.toolboxes
        for key, value in vars(toolbox).items()
        if key not in ("map", "chunks")
    }


def _described(value: object) -> str:
    if isinstance(value, partial):
        arguments = [*map(_described, value.args), *(f"{k}={_described(v)}" for k, v in sorted(value.keywords.items()))]
        return f"{_described(value.func)}({', '.join(arguments)})"
    if isinstance(value, tuple):
        return f"({', '.join(map(_described, value))})"
    return repr(value) if isinstance(value, int | float | str) else getattr(value, "__name__", type(value).__name__)
