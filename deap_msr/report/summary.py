"""A front as plain text."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator

from deap_msr.errors import counted
from deap_msr.model.choice import plan_number
from deap_msr.model.clock import moment, time_of_day
from deap_msr.model.grid import Grid
from deap_msr.model.notices import notices, stranded_notices
from deap_msr.model.plan import Front, Plan
from deap_msr.model.scenario import Scenario
from deap_msr.report import flight_wording, search_wording, wording
from deap_msr.report.phases import Sortie, sorties_of
from deap_msr.report.waits import show_waits, waiting_hint
from deap_msr.report.weather_wording import show_strongest_wind, weather_lines, wind_margin_note

MOST_STOPS_LISTED = 40
LINE_WIDTH = 100


def summary(front: Front, plan: int | str | None = None) -> str:
    """The short list of `front`'s plans, and the timeline of `plan`: a number or name, by default the recommended."""
    scenario, number = front.scenario, plan_number(front, plan)
    chosen = front.plan(number)
    stranded, sorties = stranded_notices(scenario, chosen), sorties_of(scenario, chosen)
    chances = _chances(scenario, chosen, sorties)
    effort = (
        f"{front.algorithm}, seed {front.seed}, {counted(front.evaluations, 'evaluation')} in {front.seconds:.1f} s"
    )
    lines = [
        *(f"WARNING: {notice}\n" for notice in stranded),
        *([f"With plan {number}:", *chances, ""] if chances else []),
        f"{counted(len(front), 'plan')} ({effort}{'; INTERRUPTED' if front.interrupted else ''})",
        "",
        *_short_list(front),
        "",
        *_weather(scenario),
        f"Plan {number}:" + ("" if chosen.routes else " no UAV flies"),
        *(f"  {line}" for line in (show_waits(scenario, chosen), waiting_hint(scenario)) if line),
        *_timelines(scenario, chosen, sorties),
        *_unserved(scenario, chosen),
    ]
    if front.changes and number == front.recommended:
        lines += ["", "Changes:", *(f"  {change}" for change in front.changes)]
    lines += [f"\nWARNING: {notice}" for notice in notices(scenario, chosen) if notice not in stranded]
    return "\n".join(lines)


def measured(scenario: Scenario, plan: Plan, number: int) -> str:
    """One plan's objectives and timelines."""
    heading = f"Plan {number}: {wording.show_objectives(scenario, plan, named=True)}"
    waits = [f"  {line}"] if (line := show_waits(scenario, plan)) else []
    sorties = sorties_of(scenario, plan)
    chances, timelines = _chances(scenario, plan, sorties), _timelines(scenario, plan, sorties)
    return "\n".join([heading, *chances, *waits, *timelines, *_unserved(scenario, plan)])


def _chances(scenario: Scenario, plan: Plan, sorties: list[Sortie]) -> list[str]:
    return [f"  {line}" for line in search_wording.chance_lines(scenario, plan, sorties).values()]


def _weather(scenario: Scenario) -> list[str]:
    """Only where there is more to it than one wind and one current."""
    has_grid = isinstance(scenario.wind, Grid) or isinstance(scenario.current, Grid)
    if not (has_grid or (scenario.wind and scenario.wind_aloft != 1)):
        return []
    return ["Weather:", *(f"  {line}" for line in weather_lines(scenario)), ""]


def _short_list(front: Front) -> Iterator[str]:
    scenario, roles = front.scenario, wording.roles_by_plan(front)
    names = wording.aims_first(scenario, front.plan())
    rows = [
        ["", "Plan", *(wording.title(scenario, name) for name in names), *wording.fleet_counts(front, front.plan())]
    ]
    for number, role in roles.items():
        plan = front.plan(number)
        title = ", ".join(name.capitalize() for name in role.split(", ")) if len(front) > 1 else "Recommended"
        values = [wording.show_objective(scenario, plan, name) for name in names]
        rows.append([title, str(number), *values, *map(str, wording.fleet_counts(front, plan).values())])
    yield from _aligned(rows)
    if others := [number for number in roles if number != front.recommended]:
        yield f"\nBeside plan {front.recommended}:"
    for number in others:
        trade = f"Plan {number} {wording.compared(front, number)}."
        yield textwrap.fill(trade, LINE_WIDTH, initial_indent="  ", subsequent_indent="    ")
    if len(front) > 1:
        yield "\n" + textwrap.fill(wording.how_chosen(front), LINE_WIDTH)


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        yield "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()


def _timelines(scenario: Scenario, plan: Plan, sorties: list[Sortie]) -> Iterator[str]:
    is_brief = len(scenario.vessels) > MOST_STOPS_LISTED
    clock_width = max((len(moment(scenario, stop.arrival)) for one in plan.routes for stop in one.stops), default=0)
    name_width = max((len(vessel.id) for vessel in scenario.vessels), default=0)
    if filled := search_wording.show_time_filled(scenario, plan):
        yield f"  {filled}"
    if strongest := show_strongest_wind(scenario, sorties):
        yield f"  {strongest}"
    for sortie in sorties:
        uav = sortie.uav
        home = f" {'to' if uav.airborne else 'from'} {uav.station.id}" if len(scenario.stations) > 1 else ""
        yield f"  {sortie.title}{home}: {flight_wording.show_flight(scenario, sortie)}"
        if notes := flight_wording.flight_notes(scenario, sortie):
            yield f"    It {', '.join(notes)}"
        margin, is_slim = flight_wording.margin_note(scenario, plan, sortie.route)
        if margin:
            yield f"    {'SLIM' if is_slim else 'Tightest'} margin: {margin}"
        margin, is_slim = wind_margin_note(scenario, sortie)
        if margin:
            yield f"    {'SLIM wind' if is_slim else 'Wind'} margin: {margin}"
        listed_stops = sortie.tasks if is_brief else range(len(sortie.route.stops))
        yield from _stops(scenario, sortie, listed_stops, clock_width, name_width)


def _stops(
    scenario: Scenario, sortie: Sortie, indices: Iterable[int], clock_width: int, name_width: int
) -> Iterator[str]:
    align = str.ljust if time_of_day(scenario, 0.0) else str.rjust
    for index in indices:
        stop, row = sortie.route.stops[index], sortie.path.stop_rows[index]
        vessel = scenario.vessel_by_id[stop.vessel]
        notes = [
            vessel.name,
            *flight_wording.vessel_notes(scenario, vessel),
            *(() if index in sortie.returns else flight_wording.deadline_notes(scenario, vessel)),
            *flight_wording.arrival_notes(scenario, sortie, index),
            *flight_wording.hold_notes(scenario, sortie, row),
        ]
        clock = align(moment(scenario, stop.arrival), clock_width)
        yield f"      {clock}  {vessel.id:{name_width}}  {', '.join(filter(None, notes))}".rstrip()
        if task := sortie.tasks.get(index):
            yield f"        {search_wording.show_task(scenario, task)}"


def _unserved(scenario: Scenario, plan: Plan) -> Iterator[str]:
    """Those with the same reason are listed together, and it follows the last of them."""
    if plan.unserved:
        yield f"\nUNSERVED: {counted(len(plan.unserved), 'vessel')}"
    by_reason = defaultdict(list)
    for name, reason in sorted(plan.unserved, key=lambda entry: entry.vessel not in scenario.urgent_ids):
        vessel = scenario.vessel_by_id[name]
        notes = ", ".join(flight_wording.vessel_notes(scenario, vessel))
        where = flight_wording.show_whereabouts(scenario, vessel)
        by_reason[reason].append(f"{name} ({notes}) {where}" if notes else f"{name} {where}")
    for reason, vessels in by_reason.items():
        yield "  " + ",\n  ".join(vessels) + f": {reason}"
