"""The default `toolbox.evaluate`, and the layers that add and remove objectives."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import Any

from deap_msr.errors import shown
from deap_msr.evolution.fitness import Standing, Values, standings
from deap_msr.model.plan import Plan
from deap_msr.search.problem import Problem, Segments
from deap_msr.search.space import SearchSpace

Measure = Callable[[Plan], float]


class Judge:
    """Knows one task's plans. It holds no toolbox, so that it can be sent to a worker."""

    def __init__(self, space: SearchSpace, problem: Problem, segments: int) -> None:
        self.space, self.problem, self.segments = space, problem, segments
        self.added_segments: tuple[str, ...] = ()
        self.added_objectives: dict[str, Measure] = {}
        self.constraints: dict[str, Measure] = {}
        self.finish: Callable[[Any], None] | None = None
        """In `memetic`, the annealing that a loop other than ours would leave undone."""

    def objectives(self, genes: Segments) -> Values:
        """The built-in ones. While this is registered, whole chunks go to the kernel in one call."""
        if self.finish and getattr(genes, "annealing_run", None):
            self.finish(genes)
        values = Values(self._measured(genes)[0])
        values.standing = self._noted(genes)
        return values

    def decode(self, genes: Segments) -> Plan:
        """The plan that an individual stands for."""
        if hasattr(genes, "fitness"):
            self._noted(genes)
        return self._plan(genes)

    def standing(self, genes: Segments) -> Standing:
        violation = sum(self.violations(self._plan(genes)).values(), 0.0) if self.constraints else 0.0
        return self._measured(genes)[1]._replace(violation=violation)

    def violations(self, plan: Plan) -> dict[str, float]:
        amounts = {name: measured("constraint", name, function, plan) for name, function in self.constraints.items()}
        return {name: amount for name, amount in amounts.items() if amount > 0}

    def _noted(self, genes: Segments) -> Standing:
        """A decorator may return a plain tuple in place of `Values`, so the fitness is told directly too."""
        standing = self.standing(genes)
        if fitness := vars(genes).get("fitness") if hasattr(genes, "__dict__") else None:
            fitness.standing = standing
        return standing

    def _measured(self, genes: Segments) -> tuple[list[float], Standing]:
        def measure(own: Segments) -> tuple[list[float], Standing]:
            values, losses = self.problem.measure([own])
            return values[0].tolist(), standings(losses, self.problem.shortfall_weights)[0]

        return self._remembered(genes, "measures", measure)

    def _plan(self, genes: Segments) -> Plan:
        plan = self._remembered(genes, "plan", lambda own: self.space.plan(self.problem, own))
        added = dict(zip(self.added_segments, map(tuple, genes[self.segments :]), strict=False))
        return replace(plan, genes=added) if added else plan

    def _remembered(self, genes: Segments, kind: str, compute: Callable[[Segments], Any]) -> Any:
        """Objectives, constraints and decorators all ask about the same genes in turn."""
        own = [list(segment) for segment in genes[: self.segments]]
        known = self._latest.get(kind)
        if known is None or known[0] != own:
            known = self._latest[kind] = (own, compute(own))
        return known[1]

    @cached_property
    def _latest(self) -> dict[str, tuple[list, Any]]:
        return {}

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("_latest", "finish")} | {"finish": None}


class ChangedObjectives:
    """Wraps an `evaluate` that gives `names`, to add one or take one away."""

    __name__ = "changed_objectives"

    def __init__(self, inner: Callable, judge: Judge, names: Sequence[str], changed: str) -> None:
        self.inner, self.judge, self.names, self.changed = inner, judge, tuple(names), changed

    def __call__(self, genes: Segments) -> Values:
        inner = self.inner(genes)
        result = list(inner)
        if len(result) == len(self.names):  # If not, a penalty such as DeltaPenalty's has answered for all objectives.
            if self.changed in self.names:
                del result[self.names.index(self.changed)]
            elif function := self.judge.added_objectives.get(self.changed):
                result.append(measured("objective", self.changed, function, self.judge.decode(genes)))
            else:
                result.append(0.0)  # An outer layer has since removed it.
        values = Values(result)
        values.standing = inner.standing if isinstance(inner, Values) else self.judge.standing(genes)
        return values


def measured(kind: str, name: str, function: Measure, plan: Plan) -> float:
    value: Any = function(plan)
    value = value.item() if hasattr(value, "item") and not getattr(value, "ndim", 0) else value
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"the {kind} {name!r} returned {shown(value)}; it must return one finite number")
    return float(value)
