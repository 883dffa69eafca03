"""Where, how high and for how long a fleet may fly: what decides which of a file's areas matter."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from deap_msr.inputs.reach import hours_there_and_back, least_hours, longest_day, longest_sortie
from deap_msr.model.geometry import LatLon, as_array
from deap_msr.model.open_areas import Terms
from deap_msr.model.pattern_limits import LONGEST_SEARCH
from deap_msr.model.scenario import LONGEST_WAIT, Scenario, datums
from deap_msr.model.searches import LEVEL_SPACING
from deap_msr.model.shapes import TURN, WIDEST_PIECE, grown

SPARE_HOURS = 1.0
"""After the last landing, in which a zone must be inactive too, since take-offs slip."""
SHORTEST_DAY, DETOURS = 6.0, 2.0
"""Without an endurance, a fleet is taken to fly so many hours, or so many times as long as it takes to reach each
vessel alone."""
FOLLOWED_FOR = 3.0
"""Times the longest flight to a vessel, for which ships and vessels are followed."""
ROOM_TO_SEARCH = 2.0
"""Errors from the datum."""
LONGEST_WAY_ROUND = 100.0
"""km from the flights within which there is room to go round an area that lies across them."""
STEPS_OF_A_TRACK = 5


def is_open(scenario: Scenario, terms: Terms, hours: float) -> bool:
    """To a fleet that flies for so long. UAVs that share a search fly one above the other."""
    highest = scenario.altitude + LEVEL_SPACING * (len(scenario.fleet) - 1) * scenario.has_sweep_width
    return terms.is_above(highest) or terms.is_inactive(scenario.start, 0.0, hours)


def hours_of_flight(scenario: Scenario) -> float:
    """Until the last UAV is surely back."""
    if not scenario.has_speed:
        return math.inf
    hours = max(longest_day(scenario, uav) + uav.reserve * uav.sorties for uav in scenario.fleet)
    if hours == math.inf:
        slowest = min(scenario.fleet, key=lambda uav: uav.speed)
        flights = hours_there_and_back(scenario, slowest, datums(scenario.vessels, 0.0), 0.0).sum()
        stays = sum(LONGEST_SEARCH if vessel.sweep_width else vessel.on_scene for vessel in scenario.vessels)
        hours = max(uav.ready for uav in scenario.fleet) + max(SHORTEST_DAY, DETOURS * float(flights) + stays)
    return hours + LONGEST_WAIT * scenario.allow_wait + SPARE_HOURS


class Theatre:
    """Its shapes are in latitude and in longitude about the first station's."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.station = LatLon(*scenario.stations[0].position)
        hours = least_hours(scenario)
        reached = [vessel for vessel, own in zip(scenario.vessels, hours, strict=True) if own < math.inf]
        until = FOLLOWED_FOR * max([1.0, *hours[np.isfinite(hours)]])
        times = np.linspace(0.0, until, STEPS_OF_A_TRACK)
        starts = as_array([place for uav in scenario.fleet for place in (uav.start, uav.home)])
        self.starts = self._points([starts])
        self.places = self._points([starts, datums(reached, 0.0)])
        """Where UAVs start and land, and the vessels that they can get to."""
        self.names = [name for uav in scenario.fleet for name in (uav.id, f"station {uav.station.id!r}")]
        self.names += [vessel.id for vessel in reached]
        """Of those places."""
        bases = [starts, *(uav.station.track.positions_at(times) for uav in scenario.fleet)]
        tracks = [vessel.track.positions_at(times) for vessel in reached if not vessel.is_still]
        self.flights = self._points([*bases, datums(reached, 0.0), *tracks]).convex_hull
        self._room = max([0.0, *(ROOM_TO_SEARCH * vessel.error(until) for vessel in reached if vessel.sweep_width)])

    @property
    def radius_of_action(self) -> float:
        """km. No flight goes further from its start and its station."""
        wind = self.scenario.environment.strongest_wind
        return max((uav.speed + wind) * longest_sortie(uav) / 2 for uav in self.scenario.fleet)

    def regions(self, margins: Sequence[float], areas: shapely.STRtree) -> Iterator[shapely.Polygon]:
        """Ever wider ones round the flights. They end with the first that holds all that the fleet can reach."""
        across = areas.geometries[areas.query(self.flights, predicate="intersects")]
        ways_round = shapely.GeometryCollection(across).convex_hull & grown(self.flights, LONGEST_WAY_ROUND)
        core = shapely.GeometryCollection([self.flights, ways_round]).convex_hull
        for margin in margins:
            region = grown(core, self._room + margin)
            if region.bounds[2] - region.bounds[0] > WIDEST_PIECE:
                return
            yield region
            if margin > self.radius_of_action:
                return

    def _points(self, positions: Sequence[np.ndarray]) -> shapely.MultiPoint:
        lat, lon = np.vstack(positions).T
        lon = lon + TURN * np.round((self.station.lon - lon) / TURN)
        return shapely.multipoints(np.column_stack([lon, lat]))
