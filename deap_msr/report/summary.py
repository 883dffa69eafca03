"""A front as plain text."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterator

from deap_msr.errors import counted
from deap_msr.model.choice import plan_number
from deap_msr.model.notices import notices
from deap_msr.model.plan import Front, Plan
from deap_msr.model.scenario import Scenario
from deap_msr.report import wording

MOST_STOPS_LISTED = 40


def summary(front: Front, plan: int | str | None = None) -> str:
    """The short list of `front`'s plans, and the timeline of `plan`: a number or name, by default the recommended."""
    scenario, number, roles = front.scenario, plan_number(front, plan), wording.roles_by_plan(front)
    chosen = front.plan(number)
    rows = [["", "Plan", *map(wording.title, chosen.objectives), "UAVs"]]
    for other, role in roles.items():
        values = [wording.show_objective(scenario, front.plan(other), name) for name in chosen.objectives]
        title = ", ".join(name.capitalize() for name in role.split(", ")) if len(front) > 1 else "Recommended"
        rows.append([title, str(other), *values, str(len(front.plan(other).routes))])
    trades = [f"Plan {other} {wording.compared(front, other)}." for other in roles if other != front.recommended]
    effort = (
        f"{front.algorithm}, seed {front.seed}, {counted(front.evaluations, 'evaluation')} in {front.seconds:.1f} s"
    )
    lines = [
        f"{counted(len(front), 'plan')} ({effort}{'; INTERRUPTED' if front.interrupted else ''})",
        "",
        *_aligned(rows),
        *(["", f"Beside plan {front.recommended}:"] if trades else []),
        *(textwrap.fill(trade, 100, initial_indent="  ", subsequent_indent="    ") for trade in trades),
        *(["", textwrap.fill(wording.HOW_CHOSEN, 100)] if len(front) > 1 else []),
        "",
        f"Plan {number}:" + ("" if chosen.routes else " no UAV flies"),
        *_timelines(scenario, chosen),
        *_unserved(scenario, chosen),
    ]
    if front.changes and number == front.recommended:
        lines += ["", "Changes:", *(f"  {change}" for change in front.changes)]
    lines += [f"\nWARNING: {notice}" for notice in notices(scenario, chosen)]
    return "\n".join(lines)


def measured(scenario: Scenario, plan: Plan, number: int) -> str:
    """One plan's objectives and timelines."""
    heading = f"Plan {number}: {wording.show_objectives(scenario, plan, named=True)}"
    return "\n".join([heading, *_timelines(scenario, plan), *_unserved(scenario, plan)])


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        yield "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()


def _timelines(scenario: Scenario, plan: Plan) -> Iterator[str]:
    brief = len(scenario.vessels) > MOST_STOPS_LISTED
    width = max((len(vessel.id) for vessel in scenario.vessels), default=0)
    for route in plan.routes:
        uav = scenario.uav_by_id[route.uav]
        home = f" {'to' if uav.airborne else 'from'} {uav.station.id}" if len(scenario.stations) > 1 else ""
        yield f"  {route.uav}{home}: {wording.show_flight(scenario, route)}"
        for stop in () if brief else route.stops:
            vessel = scenario.vessel_by_id[stop.vessel]
            notes = [vessel.name, *wording.vessel_notes(scenario, vessel)]
            notes += (
                [f"deadline {wording.show_moment(scenario, vessel.deadline)}"] if vessel.deadline < math.inf else []
            )
            notes, clock = notes + wording.arrival_notes(scenario, stop), wording.show_moment(scenario, stop.arrival)
            yield f"    {clock:>12}  {vessel.id:{width}}  {', '.join(filter(None, notes))}".rstrip()


def _unserved(scenario: Scenario, plan: Plan) -> Iterator[str]:
    if plan.unserved:
        yield f"\nUNSERVED: {counted(len(plan.unserved), 'vessel')}"
    by_reason = defaultdict(list)
    for vessel, reason in sorted(plan.unserved, key=lambda entry: entry.vessel not in scenario.urgent_ids):
        notes = ", ".join(wording.vessel_notes(scenario, scenario.vessel_by_id[vessel]))
        by_reason[reason].append(vessel + f" ({notes})" * bool(notes))
    for reason, vessels in by_reason.items():
        yield f"  {', '.join(vessels)}: {reason}"
