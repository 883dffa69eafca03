"""What the scenario file says of searches."""

from collections.abc import Sequence
from typing import Any

from deap_msr.errors import InputError
from deap_msr.files.documents import Fields
from deap_msr.model.pattern_limits import LONGEST_SEARCH, MOST_WAYPOINTS, waypoints_needed
from deap_msr.model.scenario import Scenario, Sweep
from deap_msr.store.key_values import read_key
from deap_msr.store.scenario_keys import VESSEL_KEYS
from deap_msr.store.track_entries import parse_waypoints, track_entries


def parse_sweeps(vessel: Fields, kind: type) -> tuple[Sweep, ...]:
    def sweep(value: object) -> Sweep:
        fields = Fields(value, ("sweep_width", "track"))
        if "sweep_width" not in fields or "track" not in fields:
            raise InputError("a search that has been flown needs its 'sweep_width' and its 'track'")
        waypoints = parse_waypoints(fields, kind)
        if (end := waypoints[-1].time) > 0:
            raise InputError(f"track: it ends at {end:g} h; a search that has been flown has times of 0 or less")
        return Sweep(read_key(fields, VESSEL_KEYS["sweep_width"]), waypoints)

    return tuple(vessel.each("searched", sweep))


def sweep_entries(sweeps: Sequence[Sweep]) -> list[dict[str, Any]] | None:
    return [{"sweep_width": width, "track": track_entries(waypoints)} for width, waypoints in sweeps] or None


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
