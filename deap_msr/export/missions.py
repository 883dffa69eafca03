"""One UAV's route as a MAVLink mission, in QGroundControl's .plan and the plain .waypoints format."""

import json
from typing import Any, NamedTuple

from deap_msr.model.areas import Polygon, Round
from deap_msr.model.flight import timed_path
from deap_msr.model.plan import Route
from deap_msr.model.scenario import Scenario

AUTOPILOTS = {"ardupilot": 3, "px4": 12}
WAYPOINT, TIMED_LOITER, RETURN, TAKE_OFF, CHANGE_SPEED = 16, 19, 20, 22, 178
ABOVE_SEA, NO_POSITION, ABOVE_HOME = 0, 2, 3
AIRSPEED, THROTTLE_UNCHANGED = 0, -1
CLIMB_PITCH = 15


class Item(NamedTuple):
    command: int
    frame: int
    parameters: tuple[float, float, float, float | None]
    """A yaw of None leaves the heading to the autopilot."""
    place: tuple[float, ...] = (0, 0, 0)


def mission_items(scenario: Scenario, route: Route, altitude: float) -> list[Item]:
    uav = scenario.uav_by_id[route.uav]
    items = [] if uav.airborne else [Item(TAKE_OFF, ABOVE_HOME, (CLIMB_PITCH, 0, 0, None), (*uav.home, altitude))]
    if scenario.has_speed:
        items.append(Item(CHANGE_SPEED, NO_POSITION, (AIRSPEED, uav.speed / 3.6, THROTTLE_UNCHANGED, 0)))
    path = timed_path(scenario, route)
    for place, hours in zip(
        path.positions[1:-1].tolist(), (path.departures - path.arrivals)[1:-1].tolist(), strict=True
    ):
        seconds = round(hours * 3600, 3)
        command = TIMED_LOITER if seconds else WAYPOINT
        items.append(Item(command, ABOVE_HOME, (seconds, 0, 0, 0 if seconds else None), (*place, altitude)))
    return [*items, Item(RETURN, NO_POSITION, (0, 0, 0, 0))]


def plan_text(scenario: Scenario, route: Route, altitude: float, autopilot: str) -> str:
    uav = scenario.uav_by_id[route.uav]
    items = [
        {
            "type": "SimpleItem",
            "doJumpId": number,
            "command": item.command,
            "frame": item.frame,
            "autoContinue": True,
            "params": [*item.parameters, *item.place],
        }
        | ({"Altitude": altitude, "AltitudeMode": 1, "AMSLAltAboveTerrain": None} if item.frame == ABOVE_HOME else {})
        for number, item in enumerate(mission_items(scenario, route, altitude), 1)
    ]
    speeds = dict.fromkeys(("cruiseSpeed", "hoverSpeed"), uav.speed / 3.6) if scenario.has_speed else {}
    mission = {"version": 2, "firmwareType": AUTOPILOTS[autopilot], **speeds}
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "deap-msr",
        "mission": mission | {"plannedHomePosition": [*uav.station.position, 0], "items": items},
        "geoFence": _fences(scenario),
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(document, indent=1) + "\n"


def _fences(scenario: Scenario) -> dict[str, Any]:
    """The fixed no-fly areas. A fence cannot move."""
    fixed, common = [area for area in scenario.no_fly if not area.moves], {"version": 1, "inclusion": False}
    circles = [area.track[0] for area in fixed if isinstance(area, Round) and area.track[0].radius]
    return {
        "version": 2,
        "circles": [
            common | {"circle": {"center": list(one.position), "radius": 1000 * one.radius}} for one in circles
        ],
        "polygons": [common | {"polygon": list(map(list, one.corners))} for one in fixed if isinstance(one, Polygon)],
    }


def waypoints_text(scenario: Scenario, route: Route, altitude: float, autopilot: str) -> str:
    home = Item(WAYPOINT, ABOVE_SEA, (0, 0, 0, 0), (*scenario.uav_by_id[route.uav].station.position, 0))
    rows = ["QGC WPL 110"]
    for index, item in enumerate([home, *mission_items(scenario, route, altitude)]):
        numbers = [f"{value or 0:.8f}" for value in (*item.parameters, *item.place)]
        rows.append("\t".join(map(str, (index, int(index == 0), item.frame, item.command, *numbers, 1))))
    return "\n".join(rows) + "\n"
