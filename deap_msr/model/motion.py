"""Where a vessel will go, and when a storm will reach it."""

import numpy as np

from deap_msr.model.areas import Spell, Trail
from deap_msr.model.scenario import Scenario, Vessel, datums

TRAIL_SPACING = 5.0
MOST_TRAIL_POINTS = 2000


def vessel_trail(vessel: Vessel, until: float) -> Trail:
    km = vessel.motion.speed * until if vessel.motion else 0
    times = np.linspace(0, until, 2 + min(MOST_TRAIL_POINTS, int(km / TRAIL_SPACING)))
    return Trail(times, datums([vessel], times))


def gale_arrivals(scenario: Scenario) -> dict[str, float]:
    """When the gales of a moving storm reach vessels that are clear now, up to `urgent_within`."""
    gales = [winds for storm in scenario.storms if storm.track and (winds := storm.winds())]
    arrivals = {}
    if gales and scenario.urgent_within:
        for vessel, inside in zip(scenario.vessels, scenario.in_storm, strict=True):
            trail = vessel_trail(vessel, scenario.urgent_within)
            spells: list[Spell] = [] if inside else [spell for winds in gales for spell in winds.spells(trail)]
            if spells:
                arrivals[vessel.id] = min(spells)[0]
    return arrivals
