"""Patterns that end early, to give back the time that a mission's margins cost."""

import math
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from deap_msr.export.clearing import grazed
from deap_msr.export.deadlines import LEAST_GAIN, Limits
from deap_msr.export.marks import Mark, pattern_spans, route_through
from deap_msr.model.clearances import Clearance
from deap_msr.model.flight import timed_path
from deap_msr.model.geometry import as_positions, densified, distances, legs
from deap_msr.model.limits import wind_breaches
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario, Uav
from deap_msr.model.searches import searches_of

MOST_TRIES = 8
"""At one cut. The first is right, unless the new end needs another way round an area."""
AIMED_SPARE, MOST_SPARE = 1 / 3600, 10 / 3600
"""Hours in hand after a cut: what it aims for, and what is not worth another try."""
PIECES = 50
"""Of the leg on which a pattern is cut. Its new end is one of their ends."""


class Cut(NamedTuple):
    stop: int
    """The index of its search in the route."""
    km: float
    limit: str
    """In words."""


class Attempt(NamedTuple):
    """A sortie with its margins."""

    uav: Uav
    route: Route
    limits: Limits

    @property
    def spare(self) -> list[float]:
        return self.limits.spare(self.route)


WithMargins = Callable[[list[Mark]], Attempt]


class _Trial(NamedTuple):
    marks: list[Mark]
    km: float
    attempt: Attempt


def cut_to_fit(scenario: Scenario, uav: Uav, marks: list[Mark], with_margins: WithMargins) -> tuple[Attempt, list[Cut]]:
    """A pattern fills all the time that the plan has, so its end must pay for the margins. The longest pays first."""
    best, cuts = with_margins(marks), []
    searches = sorted(searches_of(scenario, [best.route]), key=lambda search: search.length, reverse=True)

    def tried(stop: int, hours: float) -> _Trial:
        shorter, km = _shortened(scenario, uav, marks, stop, hours)
        return _Trial(shorter, km, with_margins(shorter))

    titles = [*(f"the deadline of {stop.vessel}" for stop in best.route.stops), best.limits.landing_title]
    for (limit, title), search in product(enumerate(titles), searches):
        if search.stop >= limit or best.spare[limit] > -LEAST_GAIN:
            continue
        if trial := _least_cut(scenario, partial(tried, search.stop), best, limit):
            best, marks = trial.attempt, trial.marks
            cuts.append(Cut(search.stop, trial.km, title))
    return best, cuts


def _least_cut(scenario: Scenario, tried: Callable[[float], _Trial], uncut: Attempt, limit: int) -> _Trial | None:
    """That holds the limit of that index, or else comes nearest to it. None if no cut helps."""
    dangers, helpful = _dangers(scenario, uncut.route), []
    too_little, enough, hours = 0.0, math.inf, AIMED_SPARE - uncut.spare[limit]
    for _ in range(MOST_TRIES):
        trial = tried(hours)
        spare, is_safe = trial.attempt.spare[limit], _dangers(scenario, trial.attempt.route) <= dangers
        if is_safe and spare > uncut.spare[limit] + AIMED_SPARE / 2:
            helpful.append(trial)
        if is_safe and 0 <= spare <= MOST_SPARE:
            return trial
        too_little, enough = (too_little, hours) if is_safe and spare > 0 else (hours, enough)
        longer = 2 * hours - min(0.0, spare)
        hours = (too_little + enough) / 2 if enough < math.inf else longer
    return min(helpful, key=lambda one: (-min(0.0, one.attempt.spare[limit]), one.km), default=None)


def _dangers(scenario: Scenario, route: Route) -> int:
    """How many closed areas and strong winds it enters. No cut may add to them."""
    return len(grazed(scenario, route, Clearance(0.0))) + len(list(wind_breaches(scenario, route)))


def _shortened(scenario: Scenario, uav: Uav, marks: list[Mark], stop: int, hours: float) -> tuple[list[Mark], float]:
    """With as little off the end of that stop's pattern as saves `hours`, and those km. A piece of it always stays."""
    path = timed_path(scenario, route_through(scenario, uav, marks))
    span = pattern_spans(marks)[stop]
    rows = np.array(span) + 1
    onward = path.positions[rows[-1] + 1][None]

    def arrivals_onward(ends: np.ndarray, times: np.ndarray) -> np.ndarray:
        return times + scenario.environment.flying_times(uav.speed, legs(ends, onward, geographic=True), times)

    arrivals = arrivals_onward(path.positions[rows], path.departures[rows])
    wanted = arrivals[-1] - hours
    last_kept = _last(arrivals[:-1] <= wanted)
    row = int(rows[last_kept])
    leg = path.positions[row : row + 2]
    points, shares = densified(leg, path.lengths[row + 1] / PIECES or 1.0)
    times = np.interp(shares, (0, 1), (path.departures[row], path.arrivals[row + 1]))
    piece = _last(arrivals_onward(points, times) <= wanted)
    end = points[max(piece, int(last_kept == 0))][None]
    ends = [Mark(as_positions(end, geographic=True)[0], searches=True)] if piece or not last_kept else []
    km = path.lengths[row + 1 : rows[-1] + 1].sum() - distances(leg[:1], end, geographic=True)[0]
    return [*marks[: span[last_kept] + 1], *ends, *marks[span.stop :]], float(km)


def _last(holds: np.ndarray) -> int:
    """The index of the last that is true, or 0."""
    return int(np.flatnonzero(holds).max(initial=0))
