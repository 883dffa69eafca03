"""A plan as a CSV flight sheet: a row for each event of each sortie, and for each unserved vessel."""

import math
from collections.abc import Iterator
from typing import Any

from deap_msr.export.deadlines import FirstStops, is_late
from deap_msr.export.heights import Heights
from deap_msr.files.sheets import csv_text
from deap_msr.files.times import iso_time
from deap_msr.model.environment import Wind
from deap_msr.model.flight import TimedPath, timed_path, uav_on
from deap_msr.model.geometry import Position, as_positions
from deap_msr.model.margins import tightest_margin
from deap_msr.model.plan import Plan, Route, Stop, first_stops
from deap_msr.model.scenario import Scenario, Uav, Vessel
from deap_msr.model.units import NAUTICAL_MILE
from deap_msr.model.wind_margin import wind_margin
from deap_msr.model.wind_words import show_wind_margin
from deap_msr.model.winds_met import RouteWinds, ground_speeds, winds_shown

Row = dict[str, Any]
TIMES = ("arrival", "departure", "deadline", "endurance_left", "hold")
OPTIONAL = ("utc", "late", "priority", "persons", "sortie", "hold", "margin_min", "margin_to")
WINDS = ("wind_from_deg", "wind_kmh", "ground_speed_kmh", "wind_margin_percent", "wind_margin_kmh", "wind_margin")
IN_KNOTS = ("wind_kt", "ground_speed_kt", "wind_margin_kt")
SEARCHES = ("height_m", "success")
POSITION_DECIMALS, DECIMALS = 8, 4
"""A position is kept to a millimetre, and a time in hours to under a second."""


def flight_sheet_text(scenario: Scenario, plan: Plan, heights: Heights) -> str:
    first = first_stops(plan.routes)
    rows = [row for route in plan.routes for row in _route_rows(scenario, plan, route, heights, first)]
    for name, reason in plan.unserved:
        vessel = scenario.vessel_by_id[name]
        datum = _place(scenario, vessel.track.position_at(0.0))
        rows.append({"event": "UNSERVED", **datum, **_about(scenario, vessel), "note": reason})
    return _sheet(scenario, rows)


def sortie_sheet_text(scenario: Scenario, plan: Plan, route: Route, heights: Heights) -> str:
    return _sheet(scenario, list(_route_rows(scenario, plan, route, heights, first_stops(plan.routes))))


def _sheet(scenario: Scenario, rows: list[Row]) -> str:
    """Columns that only some sheets have come last, so that the others keep their places."""
    axes = scenario.stations[0].position._fields
    columns = ["uav", "step", "event", "vessel", *axes, "leg_km", "course_deg"]
    columns += ["arrival", "departure", "deadline", "endurance_left", "urgent", "note"]
    nautical = scenario.units.nautical
    optional = [*("position", "leg_nm") * nautical, *OPTIONAL, *WINDS, *IN_KNOTS * nautical, *SEARCHES]
    columns += [column for column in optional if any(row.get(column) is not None for row in rows)]
    header = [f"{column}_{'h' if scenario.has_speed else 'km'}" if column in TIMES else column for column in columns]
    return csv_text(header, ([row.get(column) for column in columns] for row in rows))


def _route_rows(scenario: Scenario, plan: Plan, route: Route, heights: Heights, firsts: FirstStops) -> Iterator[Row]:
    uav = uav_on(scenario, route)
    for step, event in enumerate(_events(scenario, plan, uav, route, firsts)):
        first, last = event.get("arrival", route.launch), event.get("departure", route.landing)
        row = {"uav": uav.id, "step": step, "sortie": route.sortie if uav.sorties > 1 else None, **event}
        row["endurance_left"] = uav.ready + uav.endurance - last
        if row["event"] in ("search", "pattern"):
            row["height_m"] = heights.of(route)
        if row["event"] == "search":
            row["success"] = _rounded(plan.success[row["vessel"]])
        if scenario.start is not None and scenario.has_speed:
            row["utc"] = iso_time(round(scenario.start + 3600 * first))
        yield row | {column: _rounded(row[column]) for column in TIMES if row.get(column)}


def _events(scenario: Scenario, plan: Plan, uav: Uav, route: Route, first: FirstStops) -> Iterator[Row]:
    """The climb and the descent have rows of their own, so that the take-off and the landing keep their true times."""
    path, winds = timed_path(scenario, route), winds_shown(scenario, route)
    at_vessels = dict(_at_vessels(scenario, route, path, first))
    places = [_place(scenario, position) for position in as_positions(path.positions, scenario.geographic)]
    legs = list(map(_leg, path.lengths.tolist(), path.courses.tolist()))
    if scenario.wind:
        for leg, wind, speed in zip(legs[1:], winds.on_legs(path).tolist(), ground_speeds(path).tolist(), strict=True):
            leg.update(_leg_in_wind(Wind.of(wind), speed) if speed else {})
    visits = [
        {**place, **leg, "arrival": arrival, "departure": departure}
        for place, leg, arrival, departure in zip(
            places, legs, path.arrivals.tolist(), path.departures.tolist(), strict=True
        )
    ]
    start = {"event": "airborne"} if uav.airborne else {"event": "take-off", "note": uav.station.id}
    yield {**start, **places[0], "departure": route.launch or 0}
    if uav.sets_out > uav.ready:
        yield {"event": "climb", **places[0], "arrival": route.launch, "departure": uav.sets_out}
    for row in range(1, len(visits) - 1):
        hold = float(path.holds[row]) or None
        event = at_vessels.get(row, {"event": "hold" if hold else "turn"})
        yield {**event, **visits[row], "hold": hold}
    if uav.descent:
        yield {"event": "descent", **visits[-1]}
    landing = places[-1] if uav.descent else places[-1] | legs[-1]
    note = f"rendezvous with {uav.station.id}" if route.lands else uav.station.id
    margins = _margin(scenario, plan, route) | _wind_margin(scenario, route, path, winds)
    yield {"event": "landing", **landing, "arrival": route.landing, "note": note, **margins}


def _leg(km: float, course: float) -> Row:
    return {"leg_km": round(km, 3), "leg_nm": round(km / NAUTICAL_MILE, 3), "course_deg": round(course, 1) % 360}


def _leg_in_wind(wind: Wind, ground_speed: float) -> Row:
    direction = round(wind.direction) % 360 if wind.speed else None
    return {"wind_from_deg": direction, **_speed("wind", wind.speed), **_speed("ground_speed", ground_speed)}


def _speed(name: str, kmh: float) -> Row:
    return {f"{name}_kmh": round(kmh, 1), f"{name}_kt": round(kmh / NAUTICAL_MILE, 1)}


def _at_vessels(scenario: Scenario, route: Route, path: TimedPath, first: FirstStops) -> Iterator[tuple[int, Row]]:
    """Each stop and each point of a pattern, with its row of the path."""
    for row, (stop, pattern) in zip(path.stop_rows.tolist(), route.stops_and_patterns, strict=True):
        yield row, _stop(scenario, stop, bool(pattern), first)
        for number in range(1, len(pattern) + 1):
            yield row + number, {"event": "pattern", "vessel": stop.vessel, "note": f"point {number} of {len(pattern)}"}


def _stop(scenario: Scenario, stop: Stop, searches: bool, first: FirstStops) -> Row:
    vessel, late = scenario.vessel_by_id[stop.vessel], is_late(scenario, stop, first)
    is_vague = vessel.may_need_search(stop.arrival) and not searches
    notes = (vessel.name, "LATE" * late, "may need a search" * is_vague)
    row = {
        "event": "search" if searches else "stop",
        **_about(scenario, vessel),
        "note": "; ".join(filter(None, notes)),
    }
    if stop != first[stop.vessel]:
        return row | {"deadline": None}
    return row | {"late": ("yes" if late else "no") if scenario.allow_late else None}


def _margin(scenario: Scenario, plan: Plan, route: Route) -> Row:
    margin = tightest_margin(scenario, route, plan.routes) if scenario.has_speed else None
    if margin is None:
        return {}
    limits = {
        "endurance": "endurance",
        "deadline": f"the deadline of {margin.subject}",
        "area": margin.subject,
        "station": f"{margin.subject} over the station",
    }
    return {"margin_min": round(margin.minutes, 1) + 0.0, "margin_to": limits[margin.limit]}


def _wind_margin(scenario: Scenario, route: Route, path: TimedPath, winds: RouteWinds) -> Row:
    if not (margin := wind_margin(scenario, route, path, winds)):
        return {}
    row: Row = {"wind_margin": show_wind_margin(scenario, margin, bool(scenario.uav_by_id[route.uav].reserve))}
    if margin.most:
        row |= {"wind_margin_percent": margin.most.percent, **_speed("wind_margin", margin.most.speed)}
    return row


def _place(scenario: Scenario, position: Position) -> Row:
    written = {"position": scenario.units.position(position)} if scenario.geographic else {}
    return {axis: round(value, POSITION_DECIMALS) for axis, value in position._asdict().items()} | written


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
    return round(value, DECIMALS) + 0.0 if value < math.inf else None
