"""The summary, the log and the pictures each ask the same about the same plan."""

import weakref
from collections.abc import Callable, Iterable
from functools import wraps
from typing import NamedTuple

from deap_msr.model.plan import Plan
from deap_msr.model.scenario import Scenario


class _Answer(NamedTuple):
    scenario: weakref.ref[Scenario]
    plan: weakref.ref[Plan]
    lines: tuple[str, ...]


def remembering_the_last(ask: Callable[[Scenario, Plan], Iterable[str]]) -> Callable[[Scenario, Plan], list[str]]:
    """Both are frozen. They are known by identity, as a plan has no hash, and are not kept alive."""
    last: _Answer | None = None

    @wraps(ask)
    def remembered(scenario: Scenario, plan: Plan) -> list[str]:
        nonlocal last
        answer = last  # Another thread may replace it.
        if answer is None or answer.scenario() is not scenario or answer.plan() is not plan:
            answer = last = _Answer(weakref.ref(scenario), weakref.ref(plan), tuple(ask(scenario, plan)))
        return list(answer.lines)

    return remembered
