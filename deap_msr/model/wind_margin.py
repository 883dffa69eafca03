"""How much stronger a wind a sortie could bear, with the same take-off, waypoints and stays."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Literal, NamedTuple

import numpy as np

from deap_msr.model.environment import Environment, Wind
from deap_msr.model.flight import TimedPath, uav_on
from deap_msr.model.geometry import Legs, as_array, legs
from deap_msr.model.limits import TOLERANCE, exceeds
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario
from deap_msr.model.winds_met import RouteWinds

NEAR_CALM = 0.1
"""Of the airspeed. So light a wind says little of where a strong one would come from."""
DIRECTIONS = np.arange(0.0, 360.0, 10.0)[:, None]
LONGEST_CHASE = 10
"""Times its planned flight. A UAV without an endurance that has not caught its ship by then never will."""
MEETINGS = np.array([0.0, 0.1, 0.3, 1.0])
"""Shares of the time to spare at which a ship may be met. The early ones serve where it outruns the UAV later."""

Limit = Literal["endurance", "ship", "max_wind", "airspeed"]


class Borne(NamedTuple):
    speed: float
    """The strongest wind aloft on the route."""
    percent: int | None
    """By which the planned wind is stronger, rounded down. None in a near calm: `speed` is then a steady wind's."""


class WindMargin(NamedTuple):
    most: Borne | None
    """With the reserve used up, if need be. None if the planned wind is too much already."""
    limit: Limit
    with_reserve: Borne | None
    """The most that leaves the reserve whole. None if the plan uses it already."""


def wind_margin(scenario: Scenario, route: Route, path: TimedPath, winds: RouteWinds) -> WindMargin | None:
    """None if there is no speed, or neither a wind nor a limit. `path` and `winds` are the route's."""
    uav, strongest = uav_on(scenario, route), float(winds.speeds.max())
    has_limit = min(uav.endurance, uav.max_wind) < math.inf
    if not (scenario.has_speed and route.distance and (strongest or has_limit)):
        return None
    aloft = route.landing - uav.ready
    limit: Limit = "max_wind" if uav.max_wind < uav.speed else "airspeed"
    if exceeds(aloft, uav.endurance):
        return WindMargin(None, "endurance", None)
    if exceeds(strongest, uav.wind_limit):
        return WindMargin(None, limit, None)
    trial = (_SteadyWind if strongest < NEAR_CALM * uav.speed else _ScaledWind)(scenario, route, path, winds)
    most = trial.most_within_wind_limit()
    hours = LONGEST_CHASE * aloft if route.lands and uav.endurance == math.inf else uav.endurance
    if (in_time := trial.most_within(hours, most)) < most:
        most, limit = in_time, "endurance" if uav.endurance < math.inf else "ship"
    whole = trial.most_within(uav.endurance - uav.reserve, most) if uav.reserve else most
    with_reserve = None if exceeds(route.landing, uav.latest_landing) else trial.borne(whole)
    return WindMargin(trial.borne(most), limit, with_reserve)


class _Trial:
    """A sortie flown again in winds that grow by whole steps."""

    def __init__(self, scenario: Scenario, route: Route, path: TimedPath, winds: RouteWinds) -> None:
        self.scenario, self.route, self.path, self.winds = scenario, route, path, winds
        self.uav = uav_on(scenario, route)
        self.legs = Legs(path.positions[:-1], path.positions[1:], path.lengths[1:], path.courses[1:])
        self.stays = path.departures - path.arrivals

    def borne(self, step: int) -> Borne:
        raise NotImplementedError

    def most_within_wind_limit(self) -> int:
        raise NotImplementedError

    def arrivals_home(self, step: int, last_legs: Legs | None) -> np.ndarray:
        """With a column for each of `last_legs`, if they replace the route's own, and a row for each wind."""
        raise NotImplementedError

    def most_within(self, hours: float, highest: int) -> int:
        """The last step at which it lands within `hours` of its take-off."""
        if hours == math.inf:
            return highest
        last_legs, allowed = self._ways_to_ship(hours) if self.route.lands else (None, np.array([hours]))

        def room(step: int) -> float:
            needed = self.arrivals_home(step, last_legs) + self.uav.descent - self.uav.ready
            return float((allowed / needed).max(axis=-1).min()) - 1

        return _last_with_room(room, highest)

    def _ways_to_ship(self, hours: float) -> tuple[Legs, np.ndarray]:
        """Last legs to where the ship is at some hours of the flight, and those hours."""
        aloft = min(hours, self.route.landing - self.uav.ready)
        allowed = aloft + MEETINGS * (hours - aloft)
        decks = as_array([self.uav.station.position_at(self.uav.ready + one) for one in allowed.tolist()])
        return legs(self.legs.starts[-1:], decks, self.scenario.geographic), allowed


class _ScaledWind(_Trial):
    """A step is one percent more than the planned wind, everywhere and at all times."""

    def __init__(self, scenario: Scenario, route: Route, path: TimedPath, winds: RouteWinds) -> None:
        super().__init__(scenario, route, path, winds)
        self._arrivals = cache(self._flown)

    def _environment(self, step: int) -> Environment:
        return Environment(self.scenario.wind, wind_aloft=self.scenario.wind_aloft * (1 + step / 100))

    def _flown(self, step: int) -> np.ndarray:
        if not step:
            return self.path.arrivals
        return self._environment(step).arrivals(self.uav.speed, self.legs, self.uav.ready, self.stays[:-1])

    def _strongest(self, step: int) -> float:
        """A slower flight meets a grid's winds at other hours."""
        environment, path = self._environment(step), self.path
        if not environment.wind_grid:
            return environment.strongest_wind
        planned = np.column_stack([path.arrivals, path.departures]).ravel()
        flown = np.column_stack([self._arrivals(step), self._arrivals(step) + self.stays]).ravel()
        times = np.interp(self.winds.times, planned, flown)
        return float(abs(environment.winds_aloft(times, self.winds.positions)).max())

    def borne(self, step: int) -> Borne:
        return Borne(self._strongest(step), step)

    def most_within_wind_limit(self) -> int:
        limit = _wind_limit(self.uav.max_wind, self.uav.speed)
        as_planned = max(0, int(100 * limit / self.winds.speeds.max()) - 100)
        return _last_with_room(lambda step: 1 - self._strongest(step) / limit, as_planned)

    def arrivals_home(self, step: int, last_legs: Legs | None) -> np.ndarray:
        arrivals = self._arrivals(step)
        if last_legs is None:
            return arrivals[-1:]
        leaves = float(arrivals[-2] + self.stays[-2])
        return leaves + self._environment(step).flying_times(self.uav.speed, last_legs, leaves)


class _SteadyWind(_Trial):
    """A step is one percent of the airspeed, in place of the planned wind. It blows from each direction in turn."""

    def borne(self, step: int) -> Borne:
        return Borne(self.uav.speed * step / 100, None)

    def most_within_wind_limit(self) -> int:
        return int(100 * _wind_limit(self.uav.max_wind, self.uav.speed) / self.uav.speed)

    def arrivals_home(self, step: int, last_legs: Legs | None) -> np.ndarray:
        over_ground = partial(Wind(0.0, self.borne(step).speed).ground_speed, self.uav.speed)
        hours = self.legs.lengths / over_ground(self.legs.courses - DIRECTIONS)
        last = last_legs.lengths / over_ground(last_legs.courses - DIRECTIONS) if last_legs else hours[:, -1:]
        return self.uav.ready + self.stays[:-1].sum() + hours[:, :-1].sum(axis=1, keepdims=True) + last


def _wind_limit(max_wind: float, airspeed: float) -> float:
    """`max_wind` may be reached, but a wind of the airspeed stops the UAV."""
    return min(max_wind * (1 + TOLERANCE), airspeed * (1 - TOLERANCE))


def _last_with_room(room: Callable[[int], float], highest: int) -> int:
    """The step up to `highest` after which `room` falls below 0; or 0. It falls about linearly, so few are tried."""
    if (at_high := room(highest)) >= 0:
        return highest
    low, high, at_low, interpolates = 0, highest, max(0.0, room(0)), True
    while high - low > 1:
        width = high - low
        share = at_low / (at_low - at_high) if interpolates else 0.5
        step = min(high - 1, max(low + 1, low + round(share * width)))
        if (at_step := room(step)) >= 0:
            low, at_low = step, at_step
        else:
            high, at_high = step, at_step
        interpolates = not interpolates or 2 * (high - low) <= width + 1  # A poor guess is followed by a halving.
    return low
