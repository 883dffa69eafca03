"""How much a vessel counts in `waiting` and `missed`, where the scenario does not say."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from deap_msr.model.scenario import Vessel

URGENT = 10.0
IN_THE_WATER = 10.0
"""With `URGENT`, one swimmer outweighs a sound yacht of the first priority with ten aboard, twice over."""
FIRST_PRIORITY_BONUS = 4.0
"""Priority 1 counts five times, 2 three times, 4 twice, and none once."""


def derived_weight(vessel: "Vessel", is_urgent: bool) -> float:
    weight = float(vessel.persons or 1)
    if is_urgent:
        weight *= URGENT
    if vessel.is_person:
        weight *= IN_THE_WATER
    if vessel.priority:
        weight *= 1 + FIRST_PRIORITY_BONUS / vessel.priority
    return weight
