"""What a user has added to the problem itself, kept with a front so that its replan can keep it too."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from deap_msr.evolution.judge import ChangedObjectives, Measure
from deap_msr.evolution.toolbox import Toolbox
from deap_msr.model.plan import Front

if TYPE_CHECKING:
    from deap_msr.evolution.algorithm import Algorithm


@dataclass(frozen=True)
class Additions:
    objectives: dict[str, Measure] = field(default_factory=dict)
    removed: tuple[str, ...] = ()
    constraints: dict[str, Measure] = field(default_factory=dict)
    segments: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The keywords of `add_segment`, by name."""
    has_own_evaluate: bool = False
    """That is a function of one scenario's genes, and so fits no other."""

    @property
    def names(self) -> tuple[str, ...]:
        kinds: dict[str, dict] = {
            "objective": self.objectives,
            "constraint": self.constraints,
            "segment": self.segments,
        }
        return (
            *(f"the {kind} {name!r}" for kind, group in kinds.items() for name in group),
            *(f"the removal of {name!r}" for name in self.removed),
            *(["its own evaluate"] if self.has_own_evaluate else []),
        )

    def add_to(self, algorithm: "Algorithm") -> None:
        for name, function in self.objectives.items():
            algorithm.add_objective(name, function)
        for name in self.removed:
            if name in algorithm.main.objectives:
                algorithm.remove_objective(name)
        for name, function in self.constraints.items():
            algorithm.add_constraint(name, function)
        for name, functions in self.segments.items():
            algorithm.add_segment(name, **functions)

    def __reduce__(self) -> tuple[type, tuple]:
        """A front must pickle though a lambda does not. It then has no functions, like one that was saved."""
        return type(None), ()

    def __deepcopy__(self, _: object) -> "Additions":
        return self


def with_additions_of(main: Toolbox, front: Front) -> Front:
    judge = main.judge
    additions = Additions(
        dict(judge.added_objectives),
        tuple(name for name in judge.space.scenario.objectives if name not in main.objectives and not main.optimize),
        dict(judge.constraints),
        {name: _segment_functions(main, name) for name in main.added_segments},
        _has_own_evaluate(main),
    )
    return replace(front, added=additions.names, additions=additions) if additions.names else front


def _segment_functions(main: Toolbox, name: str) -> dict[str, Any]:
    operators = {verb: getattr(main, f"{verb}_{name}", None) for verb in ("mate", "mutate")}
    return {"create": main.added_segments[name], **operators}


def _has_own_evaluate(main: Toolbox) -> bool:
    function: Any = main.evaluate
    while isinstance(function, partial | ChangedObjectives):
        function = function.func if isinstance(function, partial) else function.inner
    return bool(function != main.judge.objectives)
