"""One sortie as a MAVLink mission, in QGroundControl's .plan and the plain .waypoints format."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from deap_msr.errors import InputError, listed, located
from deap_msr.export.boards import Board
from deap_msr.export.corridors import corridor_of
from deap_msr.export.fences import Fencing, fencing_for
from deap_msr.export.flyable import Flight
from deap_msr.export.mission_items import ABOVE_HOME, ABOVE_SEA, WAYPOINT, Aircraft, Item, home_of, mission_items
from deap_msr.export.parameters import Parameter, parameters_for
from deap_msr.export.sortie_files import SortieFiles
from deap_msr.model.drift import KMH_PER_MS
from deap_msr.model.scenario import Scenario

AUTOPILOTS = {"ardupilot": 3, "px4": 12}
VEHICLE_TYPES = {"multicopter": 2, "fixed-wing": 1, "vtol": 20}
"""MAVLink's numbers for both: MAV_AUTOPILOT and MAV_TYPE."""
RELATIVE_ALTITUDE = 1
"""QGroundControl's mode for a height above home."""


class Mission(NamedTuple):
    """All that goes onto the board for one sortie."""

    name: str
    """Of its file."""
    flight: Flight
    items: list[Item]
    fencing: Fencing
    parameters: list[Parameter]


def missions_of(
    scenario: Scenario, flights: Sequence[Flight], aircraft: Aircraft, board: Board, format: str
) -> list[Mission]:
    """Refuses any that does not fit the board."""
    names, areas = SortieFiles(scenario, format), scenario.environment.closed_areas
    has_fences = format == "plan" and not all(area.moves for area in areas)
    all_items = [mission_items(scenario, flight, aircraft) for flight in flights]
    counts = {flight.route.name: len(items) + board.home_rows for flight, items in zip(flights, all_items, strict=True)}
    _check_lengths(counts, board, scenario, aircraft)
    missions = []
    for flight, items in zip(flights, all_items, strict=True):
        with located(flight.route.name):
            fencing = fencing_for(areas, corridor_of(flight), board) if has_fences else Fencing()
        parameters = parameters_for(aircraft, items, bool(fencing.fences))
        missions.append(Mission(names.name_of(flight.route), flight, items, fencing, parameters))
    return missions


def _check_lengths(counts: dict[str, int], board: Board, scenario: Scenario, aircraft: Aircraft) -> None:
    """The longest is named first, so that one change of the option is enough."""
    too_long = sorted((name for name in counts if counts[name] > board.items), key=lambda name: -counts[name])
    if not too_long:
        return
    lengths = listed(f"{name} has {counts[name]:,} items" for name in too_long)
    home = ", with the home row" if board.home_rows else ""
    fewer = f"with `solve --airframe {aircraft.airframe}`, which draws patterns with fewer points, or "
    raise InputError(
        f"too long for a board that holds {board.items:,} items{home}: {lengths}. Give --max-items if yours holds more."
        f" Otherwise plan again {fewer if scenario.airframe != aircraft.airframe else ''}with a shorter --endurance"
        " and more --sorties"
    )


def plan_text(scenario: Scenario, mission: Mission, aircraft: Aircraft) -> str:
    flight = mission.flight
    items = [_simple_item(number, item) for number, item in enumerate(mission.items, 1)]
    speeds = dict.fromkeys(("cruiseSpeed", "hoverSpeed"), flight.uav.speed / KMH_PER_MS) if scenario.has_speed else {}
    header = {
        "version": 2,
        "firmwareType": AUTOPILOTS[aircraft.autopilot],
        "vehicleType": VEHICLE_TYPES[aircraft.airframe],
        **speeds,
    }
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "deap-msr",
        "mission": header | {"plannedHomePosition": [*home_of(flight), 0], "items": items},
        "geoFence": _fences(mission.fencing),
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(document, indent=1) + "\n"


def _simple_item(number: int, item: Item) -> dict[str, Any]:
    fields = {
        "type": "SimpleItem",
        "doJumpId": number,
        "command": item.command,
        "frame": item.frame,
        "autoContinue": True,
        "params": [*item.parameters, *item.place],
    }
    if item.frame != ABOVE_HOME:
        return fields
    return fields | {"Altitude": item.place[2], "AltitudeMode": RELATIVE_ALTITUDE, "AMSLAltAboveTerrain": None}


def _fences(fencing: Fencing) -> dict[str, Any]:
    common = {"version": 1, "inclusion": False}
    discs = [disc for fence in fencing.fences for disc in fence.discs]
    polygons = [corners for fence in fencing.fences for corners in fence.polygons]
    return {
        "version": 2,
        "circles": [common | {"circle": {"center": list(one.centre), "radius": 1000 * one.radius}} for one in discs],
        "polygons": [common | {"polygon": corners.tolist()} for corners in polygons],
    }


def waypoints_text(scenario: Scenario, mission: Mission, aircraft: Aircraft) -> str:
    """MAVSDK would send a home row to PX4 as a waypoint, and PX4 reads a yaw of 0 as north."""
    home = [Item(WAYPOINT, ABOVE_SEA, (0, 0, 0, 0), (*home_of(mission.flight), 0))]
    rows, px4 = ["QGC WPL 110"], aircraft.autopilot == "px4"
    for index, item in enumerate(home * (not px4) + mission.items):
        numbers = ["nan" if value is None and px4 else f"{value or 0:.8f}" for value in (*item.parameters, *item.place)]
        rows.append("\t".join(map(str, (index, int(index == 0), item.frame, item.command, *numbers, 1))))
    return "\n".join(rows) + "\n"
