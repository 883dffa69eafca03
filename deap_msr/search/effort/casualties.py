"""The vessels that may have to be searched for."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from deap_msr.model.airframes import MULTICOPTER
from deap_msr.model.cloud import Cloud, cloud_of
from deap_msr.model.pattern_limits import LONGEST_SEARCH
from deap_msr.model.scenario import Scenario, Vessel, vessel_trail
from deap_msr.model.sighting import unseen
from deap_msr.search.patterns.coverage import Profile
from deap_msr.search.patterns.frames import Frame, frame_of

SHORTEST_SEARCH = 1 / 60
"""Hours. A vessel that cannot be given so long is unserved."""


class Casualty:
    """What is known of where it is, after the empty searches before time 0."""

    def __init__(self, scenario: Scenario, vessel: Vessel) -> None:
        self._scenario, self.vessel = scenario, vessel

    @property
    def cloud(self) -> Cloud:
        return cloud_of(self._scenario, self.vessel)

    @property
    def items_per_point(self) -> int:
        """Of a mission. In a wind, a multicopter is given a ground speed for each leg."""
        return 2 if self._scenario.airframe == MULTICOPTER and self._scenario.wind else 1

    @cached_property
    def unseen(self) -> np.ndarray:
        """For each particle."""
        return unseen(self._scenario, self.vessel).astype(np.float32)

    @cached_property
    def frame(self) -> Frame:
        return frame_of(self.cloud, self.unseen.astype(float))

    def profile(self, frame: Frame, time: float, weights: np.ndarray) -> Profile:
        return Profile(abs(frame.points(self.cloud.at(time), time)), weights.astype(float))


def may_be_searched_for(scenario: Scenario, vessel: Vessel) -> bool:
    has_no_end = any(uav.endurance == math.inf for uav in scenario.fleet) or scenario.allow_wait
    return bool(vessel.sweep_width) and vessel.uncertain_from < (math.inf if has_no_end else scenario.flying_time)


def as_routed(scenario: Scenario, vessel: Vessel) -> Vessel:
    """For the routes, a search is a stay at the datum; or, if that is closed, anywhere within the error."""
    if not (vessel.sweep_width and vessel.may_need_search(0.0)):
        return vessel
    routed = replace(vessel, on_scene=SHORTEST_SEARCH)
    if not (scenario.no_fly and _is_ever_closed(scenario, vessel)):
        return routed
    waypoints = tuple(point._replace(error=None) for point in vessel.waypoints)
    return replace(routed, contact_range=vessel.error(0.0), position_error=0.0, error_growth=0.0, waypoints=waypoints)


def _is_ever_closed(scenario: Scenario, vessel: Vessel) -> bool:
    return bool(scenario.environment.closures(vessel_trail(vessel, scenario.flying_time or LONGEST_SEARCH)))
