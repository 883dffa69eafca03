"""The searches of a plan, as a person or an autopilot needs them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from deap_msr.model.flight import timed_path
from deap_msr.model.geometry import Position
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario

LEVEL_SPACING = 30.0
"""Metres between the heights of UAVs that are on one search at the same time."""
COMING_AND_GOING = 0.25
"""Hours before and after its pattern in which a UAV may cross that of another."""


class Search(NamedTuple):
    """One UAV's pattern."""

    route: Route
    stop: int
    """Its index in the route."""
    vessel: str
    points: tuple[Position, ...]
    """The stop, and then the pattern."""
    begins: float
    ends: float
    length: float


def searches_of(scenario: Scenario, routes: Sequence[Route]) -> list[Search]:
    """In the order in which they begin."""
    return sorted((one for route in routes for one in _on_route(scenario, route)), key=lambda one: one.begins)


def _on_route(scenario: Scenario, route: Route) -> Iterator[Search]:
    if not route.patterns:
        return
    path = timed_path(scenario, route)
    for index, (stop, pattern, first) in enumerate(zip(route.stops, route.patterns, path.stop_rows, strict=True)):
        if pattern:
            last = first + len(pattern)
            ends, length = float(path.departures[last]), float(path.lengths[first + 1 : last + 1].sum())
            yield Search(route, index, stop.vessel, (stop.position, *pattern), stop.arrival, ends, length)


def levels(searches: Sequence[Search]) -> dict[tuple[str, int], int]:
    """By UAV and sortie: how many times `LEVEL_SPACING` it flies above the usual height, to keep clear of others."""
    found: dict[tuple[str, int], int] = {}
    for sortie in dict.fromkeys(map(_sortie, searches)):
        own = [one for one in searches if _sortie(one) == sortie]
        taken = {found.get(_sortie(other)) for one in own for other in searches if _may_meet(one, other)}
        found[sortie] = min(set(range(len(taken) + 1)) - taken)
    return found


def _sortie(search: Search) -> tuple[str, int]:
    return search.route.uav, search.route.sortie


def _may_meet(one: Search, other: Search) -> bool:
    overlap = min(one.ends, other.ends) - max(one.begins, other.begins)
    return one.vessel == other.vessel and one.route.uav != other.route.uav and overlap > -2 * COMING_AND_GOING
