"""A plan as a CSV flight sheet: a row for each take-off, turn, stop and landing, and for each unserved vessel."""

import math
from collections.abc import Iterator

from deap_msr.files.sheets import csv_text
from deap_msr.model.flight import timed_path
from deap_msr.model.plan import Plan, Route
from deap_msr.model.scenario import Scenario, Vessel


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
    uav, path = scenario.uav_by_id[route.uav], timed_path(scenario, route)
    stops = dict(zip(path.stop_rows.tolist(), route.stops, strict=True))
    last = len(path.positions) - 1
    for row, (position, arrival, departure, km, course) in enumerate(zip(*(a.tolist() for a in path[:5]), strict=True)):
        vessel = scenario.vessel_by_id[stops[row].vessel] if row in stops else None
        ends = {0: "airborne" if uav.airborne else "take-off", last: "landing"}
        yield [
            uav.id,
            row,
            "stop" if vessel else ends.get(row, "turn"),
            vessel.id if vessel else "",
            *(round(value, 8) for value in position),
            *((round(km, 3), round(course, 1) % 360, _rounded(arrival)) if row else ("", "", "")),
            (_rounded(departure) or 0) if row < last else "",
            _rounded(vessel.deadline) if vessel else "",
            _rounded(uav.ready + uav.endurance - departure),
            _urgency(scenario, vessel.id) if vessel else "",
            _note(vessel, arrival) if vessel else uav.station.id if row == last or not (row or uav.airborne) else "",
        ]


def _note(vessel: Vessel, arrival: float) -> str:
    return "; ".join(filter(None, (vessel.name, "may need a search" * vessel.may_need_search(arrival))))


def _rounded(value: float) -> object:
    return round(max(0.0, value), 4) if value < math.inf else ""


def _urgency(scenario: Scenario, vessel: str) -> str:
    return "yes" if vessel in scenario.urgent_ids else "no"
