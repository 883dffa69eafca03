"""How far and for how long a fleet can fly, roughly, before anything is searched."""

import math

import numpy as np

from deap_msr.model.geometry import as_array, rough_distances
from deap_msr.model.scenario import Scenario, Uav, datums


def least_hours(scenario: Scenario) -> np.ndarray:
    """For each vessel, the earliest landing in a calm of a UAV that serves it; infinite if none has the range."""
    places, ranges = datums(scenario.vessels, 0.0), np.array([vessel.contact_range for vessel in scenario.vessels])
    least = np.full(len(places), math.inf)
    for uav in scenario.fleet:
        hours = hours_there_and_back(scenario, uav, places, ranges)
        least = np.minimum(least, np.where(hours <= longest_sortie(uav), uav.ready + hours, math.inf))
    return least


def hours_there_and_back(scenario: Scenario, uav: Uav, places: np.ndarray, ranges: np.ndarray | float) -> np.ndarray:
    gaps = (rough_distances(as_array([end]), places, scenario.geographic) for end in (uav.start, uav.home))
    return np.sum([np.maximum(0, gap - ranges) for gap in gaps], axis=0) / uav.speed


def longest_sortie(uav: Uav) -> float:
    return max(uav.endurance, uav.full_endurance or 0.0) - uav.reserve


def longest_day(scenario: Scenario, uav: Uav) -> float:
    return uav.ready + uav.sorties * (longest_sortie(uav) + scenario.turnaround_of(uav))
