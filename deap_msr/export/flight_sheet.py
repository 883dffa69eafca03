"""A plan as a CSV flight sheet: a row for each take-off, turn, stop and landing, and for each unserved vessel."""

import math
from collections.abc import Iterator
from typing import Any

from deap_msr.files.sheets import csv_text
from deap_msr.files.times import iso_time
from deap_msr.model.flight import timed_path
from deap_msr.model.geometry import Position, as_positions
from deap_msr.model.plan import Plan, Route
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.model.triage import lateness
from deap_msr.model.units import NAUTICAL_MILE

Row = dict[str, Any]
TIMES = ("arrival", "departure", "deadline", "endurance_left")


def flight_sheet_text(scenario: Scenario, plan: Plan) -> str:
    """Columns that only some sheets have come last, so that the others keep their places."""
    axes = scenario.stations[0].position._fields
    columns = ["uav", "step", "event", "vessel", *axes, "leg_km", "course_deg", *TIMES, "urgent", "note"]
    rows = [row for route in plan.routes for row in _route_rows(scenario, route)]
    for name, reason in plan.unserved:
        vessel = scenario.vessel_by_id[name]
        rows.append(
            {"event": "UNSERVED", **_place(scenario, vessel.position), **_about(scenario, vessel), "note": reason}
        )
    optional = ["position", "leg_nm"] * scenario.units.nautical + ["utc", "late", "priority", "persons"]
    columns += [column for column in optional if any(row.get(column) is not None for row in rows)]
    header = [f"{column}_{'h' if scenario.has_speed else 'km'}" if column in TIMES else column for column in columns]
    return csv_text(header, ([row.get(column) for column in columns] for row in rows))


def _route_rows(scenario: Scenario, route: Route) -> Iterator[Row]:
    uav, path = scenario.uav_by_id[route.uav], timed_path(scenario, route)
    stops, last = dict(zip(path.stop_rows.tolist(), route.stops, strict=True)), len(path.positions) - 1
    figures = zip(
        as_positions(path.positions, scenario.geographic), *(column.tolist() for column in path[1:5]), strict=True
    )
    for step, (position, arrival, departure, km, course) in enumerate(figures):
        row: Row = {"uav": uav.id, "step": step, "event": "turn", **_place(scenario, position)}
        row |= {
            "departure": _rounded(departure) or 0,
            "endurance_left": _rounded(uav.ready + uav.endurance - departure),
        }
        if scenario.start is not None and scenario.has_speed:
            row["utc"] = iso_time(round(scenario.start + 3600 * arrival))
        if step == 0:
            row |= {"event": "airborne"} if uav.airborne else {"event": "take-off", "note": uav.station.id}
        else:
            row |= {
                "leg_km": round(km, 3),
                "leg_nm": round(km / NAUTICAL_MILE, 3),
                "course_deg": round(course, 1) % 360,
            }
            row["arrival"] = _rounded(arrival)
        if step == last:
            row |= {"event": "landing", "departure": None, "note": uav.station.id}
        elif stop := stops.get(step):
            vessel, late = scenario.vessel_by_id[stop.vessel], lateness(scenario, stop)
            notes = (vessel.name, "LATE" * bool(late), "may need a search" * vessel.may_need_search(arrival))
            row |= {"event": "stop", **_about(scenario, vessel), "note": "; ".join(filter(None, notes))}
            row["late"] = ("yes" if late else "no") if scenario.allow_late else None
        yield row


def _place(scenario: Scenario, position: Position) -> Row:
    written = {"position": scenario.units.position(position)} if scenario.geographic else {}
    return {axis: round(value, 8) for axis, value in position._asdict().items()} | written


def _about(scenario: Scenario, vessel: Vessel) -> Row:
    urgent, deadline = "yes" if vessel.id in scenario.urgent_ids else "no", _rounded(vessel.deadline)
    return {
        "vessel": vessel.id,
        "deadline": deadline,
        "urgent": urgent,
        "priority": vessel.priority,
        "persons": vessel.persons,
    }


def _rounded(value: float) -> float | None:
    return round(value, 4) + 0.0 if value < math.inf else None
