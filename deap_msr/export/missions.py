"""One sortie as a MAVLink mission, in QGroundControl's .plan and the plain .waypoints format."""

import json
from typing import Any

from deap_msr.export.flyable import Flight
from deap_msr.export.mission_items import ABOVE_HOME, ABOVE_SEA, WAYPOINT, Aircraft, Item, home_of, mission_items
from deap_msr.model.areas import Polygon, Round
from deap_msr.model.scenario import Scenario

AUTOPILOTS = {"ardupilot": 3, "px4": 12}
VEHICLE_TYPES = {"multicopter": 2, "fixed-wing": 1, "vtol": 20}


def plan_text(scenario: Scenario, flight: Flight, aircraft: Aircraft) -> str:
    items = [
        {
            "type": "SimpleItem",
            "doJumpId": number,
            "command": item.command,
            "frame": item.frame,
            "autoContinue": True,
            "params": [*item.parameters, *item.place],
        }
        | (
            {"Altitude": item.place[2], "AltitudeMode": 1, "AMSLAltAboveTerrain": None}
            if item.frame == ABOVE_HOME
            else {}
        )
        for number, item in enumerate(mission_items(scenario, flight, aircraft), 1)
    ]
    speeds = dict.fromkeys(("cruiseSpeed", "hoverSpeed"), flight.uav.speed / 3.6) if scenario.has_speed else {}
    mission = {
        "version": 2,
        "firmwareType": AUTOPILOTS[aircraft.autopilot],
        "vehicleType": VEHICLE_TYPES[aircraft.airframe],
        **speeds,
    }
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "deap-msr",
        "mission": mission | {"plannedHomePosition": [*home_of(flight), 0], "items": items},
        "geoFence": _fences(scenario),
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(document, indent=1) + "\n"


def _fences(scenario: Scenario) -> dict[str, Any]:
    """The fixed no-fly areas. A fence cannot move."""
    fixed = [area for area in scenario.environment.closed_areas if not area.moves]
    common = {"version": 1, "inclusion": False}
    circles = [area.track[0] for area in fixed if isinstance(area, Round) and area.track[0].radius]
    return {
        "version": 2,
        "circles": [
            common | {"circle": {"center": list(one.position), "radius": 1000 * one.radius}} for one in circles
        ],
        "polygons": [common | {"polygon": list(map(list, one.corners))} for one in fixed if isinstance(one, Polygon)],
    }


def waypoints_text(scenario: Scenario, flight: Flight, aircraft: Aircraft) -> str:
    """MAVSDK would send a home row to PX4 as a waypoint, and PX4 reads a yaw of 0 as north."""
    home = [Item(WAYPOINT, ABOVE_SEA, (0, 0, 0, 0), (*home_of(flight), 0))]
    rows, px4 = ["QGC WPL 110"], aircraft.autopilot == "px4"
    for index, item in enumerate(home * (not px4) + mission_items(scenario, flight, aircraft)):
        numbers = ["nan" if value is None and px4 else f"{value or 0:.8f}" for value in (*item.parameters, *item.place)]
        rows.append("\t".join(map(str, (index, int(index == 0), item.frame, item.command, *numbers, 1))))
    return "\n".join(rows) + "\n"
