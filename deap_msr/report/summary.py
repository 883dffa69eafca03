"""A front as plain text."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterator

from deap_msr.errors import counted
from deap_msr.model.notices import notices
from deap_msr.model.plan import Front, Plan
from deap_msr.model.scenario import Scenario
from deap_msr.report import wording

MOST_STOPS_LISTED = 40


def summary(front: Front, plan: int | None = None) -> str:
    """The short list of `front`'s plans, and the timeline of plan number `plan` or the recommended one."""
    scenario, chosen = front.scenario, front.plan(plan)
    rows = [["", "Plan", *(wording.TITLES.get(name, name) for name in chosen.objectives), "UAVs"]]
    for role, number in wording.highlights(front).items():
        values = [wording.show_objective(scenario, *item) for item in front.plan(number).objectives.items()]
        rows.append([role.capitalize(), str(number), *values, str(len(front.plan(number).routes))])
    effort = (
        f"{front.algorithm}, seed {front.seed}, {counted(front.evaluations, 'evaluation')} in {front.seconds:.1f} s"
    )
    lines = [
        f"{counted(len(front), 'plan')} ({effort}{'; INTERRUPTED' if front.interrupted else ''})",
        "",
        *_aligned(rows if len(front) > 1 else rows[:2]),
        *(["", textwrap.fill(wording.HOW_CHOSEN, 100)] if len(front) > 1 else []),
        "",
        f"Plan {plan or front.recommended}:" + ("" if chosen.routes else " no UAV flies"),
        *_timelines(scenario, chosen),
        *_unserved(scenario, chosen),
    ]
    if front.changes and plan in (None, front.recommended):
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
        flown = f"{wording.show_start(scenario, uav)}{counted(len(route.stops), 'stop')}, {route.distance:,.1f} km"
        yield f"  {route.uav}{home}: {flown}, {wording.show_landing(scenario, route)}"
        for stop in () if brief else route.stops:
            vessel = scenario.vessel_by_id[stop.vessel]
            notes = [vessel.name, *wording.stop_notes(scenario, stop)]
            notes += [f"deadline {wording.show_clock(scenario, vessel.deadline)}"] if vessel.deadline < math.inf else []
            clock = wording.show_clock(scenario, stop.arrival)
            yield f"    {clock:>12}  {vessel.id:{width}}  {', '.join(filter(None, notes))}".rstrip()


def _unserved(scenario: Scenario, plan: Plan) -> Iterator[str]:
    if plan.unserved:
        yield f"\nUNSERVED: {counted(len(plan.unserved), 'vessel')}"
    by_reason = defaultdict(list)
    for vessel, reason in sorted(plan.unserved, key=lambda entry: entry.vessel not in scenario.urgent_ids):
        by_reason[reason].append(vessel + (" (urgent)" if vessel in scenario.urgent_ids else ""))
    for reason, vessels in by_reason.items():
        yield f"  {', '.join(vessels)}: {reason}"
