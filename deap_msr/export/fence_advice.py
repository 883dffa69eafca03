"""What the operator must know of a mission's fences."""

from collections.abc import Iterator, Sequence

from deap_msr.errors import counted, listed
from deap_msr.export.fences import FARTHEST, FEW, NEEDED_WITHIN
from deap_msr.export.mission_items import Aircraft
from deap_msr.export.missions import Mission
from deap_msr.model.scenario import Scenario


def fence_checks(scenario: Scenario, missions: Sequence[Mission], aircraft: Aircraft, format: str) -> Iterator[str]:
    areas, px4 = scenario.environment.closed_areas, aircraft.autopilot == "px4"
    unfenced = [mission.name for mission in missions if not mission.fencing.fences]
    if len(unfenced) < len(missions):
        action = " GF_ACTION says what a breach does." if px4 else ""
        yield f"Upload each mission's fences with it, since they suit its route alone.{action}"
    if areas and (format != "plan" or any(area.moves for area in areas)):
        yield "Only fixed areas in .plan files are fences: watch the others yourself."
    if unfenced:
        which = (
            "These files hold no fences"
            if len(unfenced) == len(missions)
            else f"No fences are in {listed(unfenced, FEW)}"
        )
        arming = (
            "" if px4 else " With FENCE_ENABLE 1 and no fence at all, ArduPilot does not arm: set it back as it was."
        )
        yield f"{which}: clear any that an earlier mission left on the board.{arming}"


def fence_lines(scenario: Scenario, mission: Mission) -> Iterator[str]:
    fencing, length = mission.fencing, scenario.units.length
    if fencing.fences:
        yield f"Its fences take {counted(fencing.points, 'point')}."
    if fencing.simplified:
        yield f"Simplified outward, so that they fit: {_named(fencing.simplified)}."
    if fencing.crowded_out:
        beyond = f"over {length(NEEDED_WITHIN)} from the route and from a straight return"
        yield f"Left out for lack of room, and {beyond}: {_named(fencing.crowded_out)}."
    if fencing.far:
        yield f"Left out, as over {length(FARTHEST)} from the route: {_named(fencing.far)}."


def fence_notices(mission: Mission) -> Iterator[str]:
    for title in mission.fencing.around_start:
        yield (
            f"{mission.flight.route.name} starts inside {title}, so that is NO FENCE in {mission.name}: it would be"
            " breached at once. Watch that area yourself."
        )


def _named(titles: Sequence[str]) -> str:
    return f"{counted(len(titles), 'area')} ({listed(titles, FEW)})"
