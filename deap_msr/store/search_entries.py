"""What the scenario file says of searches."""

from deap_msr.errors import InputError
from deap_msr.model.pattern_limits import LONGEST_SEARCH, MOST_WAYPOINTS, waypoints_needed
from deap_msr.model.scenario import Scenario


def check_sweep_widths(scenario: Scenario) -> None:
    if not scenario.has_sweep_width:
        return
    hours = {uav.id: min(LONGEST_SEARCH, (uav.full_endurance or uav.endurance) - uav.reserve) for uav in scenario.fleet}
    longest = max(scenario.fleet, key=lambda uav: uav.speed * hours[uav.id])
    track_length, lands = max(0.0, longest.speed * hours[longest.id]), longest.ready + hours[longest.id]
    for vessel in scenario.vessels:
        if not (vessel.sweep_width and vessel.may_need_search(lands)):
            continue
        if (needed := waypoints_needed(vessel.sweep_width, track_length, vessel.error(lands))) > MOST_WAYPOINTS:
            raise InputError(
                f"sweep_width: at {vessel.sweep_width:g} km, a search for {vessel.id!r} would need about {needed:,}"
                f" waypoints in one sortie; the limit is {MOST_WAYPOINTS}. Check the unit, as a plain number is km;"
                " or fly shorter sorties"
            )
