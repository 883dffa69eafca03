"""What is wrong with a mission, and what the operator can do about it."""

from collections.abc import Iterator, Sequence

from deap_msr.errors import InputError, counted, listed
from deap_msr.export.breaches import CIRCLES_OUTSIDE
from deap_msr.export.flyable import Flight
from deap_msr.export.runway import MOST_TAILWIND, tailwind
from deap_msr.model.scenario import Scenario


def fault_notices(scenario: Scenario, flights: Sequence[Flight], airframe: str, altitude: float) -> Iterator[str]:
    for flight in flights:
        for fault in flight.faults:
            yield f"The mission BREAKS A LIMIT: {fault}.{_remedy(scenario, flight, fault, airframe, altitude)}"


def refuse_if_any(notices: Sequence[str]) -> None:
    if notices:
        raise InputError(
            "\n  ".join([f"--strict: nothing is written, for {counted(len(notices), 'fault')}:", *notices])
        )


def tailwind_notices(scenario: Scenario, flights: Sequence[Flight]) -> Iterator[str]:
    for flight in flights:
        if (kmh := tailwind(scenario, flight.route, flight.runway)) > MOST_TAILWIND:
            why = ", where a closed area may have turned its runway" if scenario.environment.closed_areas else ""
            yield (
                f"{flight.route.name} takes off or lands with a TAILWIND of {scenario.units.speed(kmh)}{why}."
                " Check that the aircraft can, or fly that part by hand."
            )


def origin_line(scenario: Scenario, flights: Sequence[Flight], airframe: str, altitude: float) -> str:
    """Whether the missions are the plan as it was made."""
    moved = [flight.route.name for flight in flights if not flight.is_as_planned]
    if not moved:
        return f"The plan was made for a {airframe} at {altitude:g} m, so nothing had to be moved."
    if _is_planned_for(scenario, airframe, altitude):
        return f"The plan has no runway that suits {listed(moved)}, so the export laid one, and moved stops and turns."
    planned = f"a {scenario.airframe} at {scenario.altitude:g} m" if scenario.airframe else "no airframe"
    return (
        f"The plan was made for {planned}, so the export had to move stops and turns, and to count the climb and"
        f" descent of a {airframe} at {altitude:g} m. `{_solve(scenario, airframe, altitude)}` plans for them."
    )


def _remedy(scenario: Scenario, flight: Flight, fault: str, airframe: str, altitude: float) -> str:
    if CIRCLES_OUTSIDE in fault:
        return " Plan again with a wider contact range, or with no time on scene."
    if not flight.route.stops:  # A UAV that only flies home has no stop that another plan could give up.
        return ""
    if _is_planned_for(scenario, airframe, altitude):
        return " Plan again with more reserve, or a tighter limit."
    return f" Plan again with `{_solve(scenario, airframe, altitude)}`."


def _is_planned_for(scenario: Scenario, airframe: str, altitude: float) -> bool:
    return (scenario.airframe, scenario.altitude) == (airframe, altitude)


def _solve(scenario: Scenario, airframe: str, altitude: float) -> str:
    return f"solve --airframe {airframe}" + (f" --altitude {altitude:g}" if altitude != scenario.altitude else "")
