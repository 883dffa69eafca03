"""A plan as a CSV flight sheet: a row for each take-off, stop and landing, and for each unserved vessel."""

import math
from collections.abc import Iterator

from deap_msr.files.sheets import csv_text
from deap_msr.model.geometry import as_array, legs
from deap_msr.model.plan import Plan, Route
from deap_msr.model.scenario import Scenario


def flight_sheet_text(scenario: Scenario, plan: Plan) -> str:
    unit = "h" if scenario.has_speed else "km"
    axes = scenario.stations[0].position._fields
    times = [f"{name}_{unit}" for name in ("arrival", "departure", "deadline", "endurance_left")]
    header = ["uav", "step", "event", "vessel", *axes, "leg_km", "course_deg", *times, "urgent", "note"]
    rows = [row for route in plan.routes for row in _route_rows(scenario, route)]
    for name, reason in plan.unserved:
        vessel = scenario.vessel_by_id[name]
        blanks, deadline = [""] * 4, _rounded(vessel.deadline)
        rows.append(
            ["", "", "UNSERVED", name, *vessel.position, *blanks, deadline, "", _urgency(scenario, name), reason]
        )
    return csv_text(header, rows)


def _route_rows(scenario: Scenario, route: Route) -> Iterator[list[object]]:
    uav = scenario.uav_by_id[route.uav]
    home = uav.station
    path = as_array([home.position, *(stop.position for stop in route.stops), home.position])
    lengths, courses = legs(path[:-1], path[1:], scenario.geographic)
    flown = [
        (round(float(km), 3), round(float(course), 1) % 360) for km, course in zip(lengths, courses % 360, strict=True)
    ]
    yield [uav.id, 0, "take-off", "", *home.position, "", "", "", 0, "", _rounded(uav.endurance), "", home.id]
    for step, stop in enumerate(route.stops, 1):
        vessel = scenario.vessel_by_id[stop.vessel]
        departure = stop.arrival + vessel.on_scene
        times = map(_rounded, (stop.arrival, departure, vessel.deadline, uav.endurance - departure))
        place = (round(value, 8) for value in stop.position)
        yield [
            uav.id,
            step,
            "stop",
            vessel.id,
            *place,
            *flown[step - 1],
            *times,
            _urgency(scenario, vessel.id),
            vessel.name,
        ]
    left = _rounded(uav.endurance - route.landing)
    yield [
        uav.id,
        len(flown),
        "landing",
        "",
        *home.position,
        *flown[-1],
        _rounded(route.landing),
        "",
        "",
        left,
        "",
        home.id,
    ]


def _rounded(value: float) -> object:
    return round(max(0.0, value), 4) if value < math.inf else ""


def _urgency(scenario: Scenario, vessel: str) -> str:
    return "yes" if vessel in scenario.urgent_ids else "no"
