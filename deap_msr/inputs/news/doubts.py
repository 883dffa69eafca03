"""What a replan takes on trust about its UAVs, and what it cannot plan for."""

from collections.abc import Iterator

from deap_msr.errors import InputError, listed
from deap_msr.model.audit import is_lost_on_the_way
from deap_msr.model.environment import Wind
from deap_msr.model.geometry import line
from deap_msr.model.plan import Plan
from deap_msr.model.scenario import Scenario, Uav
from deap_msr.store.station_entries import check_can_catch

FASTEST_GROUND_SPEED = 2.0
"""In airspeeds: no wind that a UAV flies in is faster than it."""
REPORT_ERROR = 50.0
"""km that a reported position may be off without a word, since a UAV may also have left a little early."""


def fleet_doubts(before: Scenario, plan: Plan, hours: float, now: Scenario) -> Iterator[str]:
    yield from _landed_against_the_plan(before, plan, hours, now)
    for uav in now.fleet:
        if earlier := before.uav_by_id.get(uav.id):
            yield from _moved_too_far(now, earlier, uav, hours)


def _landed_against_the_plan(before: Scenario, plan: Plan, hours: float, now: Scenario) -> Iterator[str]:
    for route in plan.routes:
        uav = now.uav_by_id.get(route.uav)
        if uav and not uav.airborne and route.landing <= hours and is_lost_on_the_way(before, route):
            yield (
                f"{uav.id} could not get home in the last plan, and is taken to have landed all the same."
                f" If it has not, give --lost {uav.id}."
            )


def _moved_too_far(now: Scenario, earlier: Uav, uav: Uav, hours: float) -> Iterator[str]:
    if uav.airborne:
        gap = line(earlier.start, uav.airborne)[0]
        if gap > FASTEST_GROUND_SPEED * max(earlier.speed, uav.speed) * hours + REPORT_ERROR:
            yield (
                f"{uav.id} is reported {now.units.length(gap)} from where the last plan began, which it cannot have"
                " flown. Check the position, and its hemispheres."
            )
    elif uav.station.id != earlier.station.id:
        yield (
            f"{uav.id} is on the ground, and is taken to be at {uav.station.id} already: no flight there from"
            f" {earlier.station.id} is planned. If it is still on its way, give its position."
        )


def refuse_overpowered(scenario: Scenario) -> None:
    """The model has no route for a UAV that the wind outruns, or keeps from its ship."""
    environment = scenario.environment
    # In a grid, the wind on a UAV that is still on deck says nothing of its flight.
    fleet = [uav for uav in scenario.fleet if uav.airborne or not environment.wind_grid]
    winds = ((uav, environment.wind_at(uav.start, uav.ready)) for uav in fleet)
    if speeds := {uav.id: wind.speed for uav, wind in winds if wind and _is_overpowered(uav, wind)}:
        names, strongest = list(speeds), scenario.units.speed(max(speeds.values()))
        raise InputError(
            f"{listed(names)} cannot be planned home in a wind of {strongest}: a UAV must be"
            " faster through the air than the wind, and than its ship. Bring any in the air down by hand, and give"
            f" --lost {','.join(names)} to plan for the others"
        )


def _is_overpowered(uav: Uav, wind: Wind) -> bool:
    try:
        check_can_catch(uav, wind)
    except InputError:
        return True
    return bool(uav.airborne) and uav.speed <= wind.speed
