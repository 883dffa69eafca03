"""Plans and the front that they form."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from deap_msr.errors import InputError, shown
from deap_msr.model.geometry import Position
from deap_msr.model.scenario import Scenario


class Stop(NamedTuple):
    vessel: str
    position: Position
    arrival: float


@dataclass(frozen=True)
class Route:
    """One sortie."""

    uav: str
    stops: tuple[Stop, ...]
    distance: float
    landing: float
    vias: tuple[tuple[Position, ...], ...] = ()
    """The positions flown through before each stop, and before the landing. Empty if every leg is straight."""
    launch: float = 0.0
    """The take-off; 0 for a UAV that is airborne."""
    sortie: int = 1
    """Which of its UAV's it is."""
    holds: tuple[float, ...] = ()
    """The hours spent waiting at each turn, stop and point of a pattern, in the order flown. Empty if none are."""
    lands: Position | None = None
    """Where, if its station is a ship."""
    patterns: tuple[tuple[Position, ...], ...] = ()
    """For each stop, the positions of the search that follows it; none after a contact. Empty if it has no search."""

    @property
    def stops_and_patterns(self) -> list[tuple[Stop, tuple[Position, ...]]]:
        return list(zip(self.stops, self.patterns or [()] * len(self.stops), strict=True))

    @property
    def name(self) -> str:
        """For messages."""
        return self.uav if self.sortie == 1 else f"{self.uav} (sortie {self.sortie})"


def by_uav(routes: Iterable[Route]) -> dict[str, list[Route]]:
    grouped: dict[str, list[Route]] = {}
    for route in routes:
        grouped.setdefault(route.uav, []).append(route)
    return grouped


def first_stops(routes: Iterable[Route]) -> dict[str, Stop]:
    """By vessel. Only one that is searched for can have others."""
    first: dict[str, Stop] = {}
    for stop in (stop for route in routes for stop in route.stops):
        if stop.vessel not in first or stop.arrival < first[stop.vessel].arrival:
            first[stop.vessel] = stop
    return first


class Unserved(NamedTuple):
    vessel: str
    reason: str


@dataclass(frozen=True)
class Plan:
    objectives: Mapping[str, float]
    routes: tuple[Route, ...]
    """A UAV's are in the order flown."""
    unserved: tuple[Unserved, ...] = ()
    fitness: tuple[float, ...] = ()
    """What a customised search judged it by. Empty where that was the built-in objectives."""
    genes: Mapping[str, tuple] = field(default_factory=dict)
    """Those of each added segment."""
    success: Mapping[str, float] = field(default_factory=dict)
    """For each vessel that is searched for, the chance that it is found."""

    @property
    def last_landing(self) -> float:
        return max((route.landing for route in self.routes), default=0.0)

    @property
    def routes_by_uav(self) -> dict[str, list[Route]]:
        """The sorties of each UAV that flies."""
        return by_uav(self.routes)


@dataclass(frozen=True, repr=False)
class Front:
    """Distinct plans, none dominating another. They are numbered from 1."""

    scenario: Scenario
    plans: tuple[Plan, ...]
    recommended: int
    algorithm: str
    seed: int
    evaluations: int
    seconds: float
    interrupted: bool = False
    logbook: Any = field(default=None, compare=False)
    """A DEAP Logbook with a row for each generation; None in a front read from a file."""
    changes: tuple[str, ...] = ()
    """After `replan`, what the recommended plan changes for each UAV."""
    originals: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """By vessel, the values that `replan` has replaced to carry on a drift or a visit. The next one needs them."""
    added: tuple[str, ...] = ()
    """The user's own objectives, constraints and segments, in words."""
    additions: Any = field(default=None, compare=False)
    """Their functions; None in a front read from a file."""

    def __repr__(self) -> str:
        return f"<Front of {len(self.plans)} plans for {self.scenario.name!r} by {self.algorithm}>"

    def __len__(self) -> int:
        return len(self.plans)

    def __iter__(self) -> Iterator[Plan]:
        return iter(self.plans)

    def plan(self, number: int | None = None) -> Plan:
        """Plan `number`, counting from 1, or the recommended one."""
        number = self.recommended if number is None else number
        if isinstance(number, str) or not 1 <= number <= len(self.plans):
            raise InputError(f"there is no plan {shown(number)}; plans are numbered from 1 to {len(self.plans)}")
        return self.plans[number - 1]

    @property
    def objectives(self) -> np.ndarray:
        """A row for each plan: total distance, mission time, urgent time, then any other objective."""
        return objective_rows(self.plans)

    def plan_table(self) -> list[dict[str, Any]]:
        """A record for each plan, as in front.csv. `pandas.DataFrame` takes it as it is."""
        return [
            {"plan": number, **plan.objectives, "uavs": len(plan.routes_by_uav)}
            | ({"sorties": len(plan.routes)} if self._has_sorties else {})
            | {"unserved": len(plan.unserved), "recommended": int(number == self.recommended)}
            for number, plan in enumerate(self.plans, 1)
        ]

    @property
    def _has_sorties(self) -> bool:
        return any(uav.sorties > 1 for uav in self.scenario.fleet)

    def stop_table(self, number: int | None = None) -> list[dict[str, Any]]:
        """A record for each stop and each unserved vessel of plan `number`, or of the recommended one.

        An unserved vessel's position is its datum at time 0.
        """
        plan, urgent, vessels = self.plan(number), self.scenario.urgent_ids, self.scenario.vessel_by_id
        first = first_stops(plan.routes)
        late = {name for name, stop in first.items() if stop.arrival > vessels[name].deadline + 1e-6}
        served = [(route, place, *stop, None) for route in plan.routes for place, stop in enumerate(route.stops, 1)]
        left = [(None, None, name, vessels[name].track.position_at(0.0), None, why) for name, why in plan.unserved]
        return [
            {"uav": route and route.uav}
            | ({"sortie": route and route.sortie} if self._has_sorties else {})
            | {"stop": place, "vessel": vessel, **position._asdict(), "arrival": arrival}
            | {"urgent": vessel in urgent, "unserved": reason}
            | ({"late": vessel in late} if self.scenario.allow_late else {})
            | ({"success": plan.success.get(vessel)} if self.scenario.has_sweep_width else {})
            for route, place, vessel, position, arrival, reason in (*served, *left)
        ]


def judged_rows(scenario: Scenario, plans: Sequence[Plan]) -> np.ndarray:
    """The values by which none of a front's plans dominates another."""
    added = [name for plan in plans[:1] for name in plan.objectives if name not in scenario.measures]
    return np.array([plan.fitness or _values(plan, [*scenario.objectives, *added]) for plan in plans], float)


def objective_rows(plans: Sequence[Plan]) -> np.ndarray:
    """A column for each objective of the first plan."""
    return np.array([_values(plan, plans[0].objectives) for plan in plans], float)


def _values(plan: Plan, names: Iterable[str]) -> list[float]:
    return [plan.objectives[name] for name in names]
