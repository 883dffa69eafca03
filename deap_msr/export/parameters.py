"""The ArduPilot parameters that a mission needs changed from the stock ones. None switches a safety check off."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from deap_msr.errors import listed
from deap_msr.export.acceptance import MOST_COPTER
from deap_msr.export.mission_items import LAND_START, TIMED_LOITER, WAYPOINT, Aircraft, Item

PURPOSES = {
    "RTL_AUTOLAND": (
        "without it, a mission with an approach does not arm. Return-to-launch then flies home and LANDS by that"
        " approach, where it would have circled"
    ),
    "WP_LOITER_RAD": "the radius in metres of timed loiters, for which ArduPlane ignores the mission's own",
    "WPNAV_RADIUS": "lets it round a pattern's corners, by so many centimetres, where it would brake at each",
    "FENCE_TYPE": (
        "the mission's fences alone. It leaves out the stock circle round home and the stock ceiling, which would"
        " abort the flight, so no fence limits the range or the height. Set it before FENCE_ENABLE"
    ),
    "FENCE_ENABLE": (
        "switches the fences on; upload them first. With the stock FENCE_ACTION, a breach starts a return in a"
        " straight line, which avoids no area"
    ),
}
HOME_THEN_LAND = 1
"""Of RTL_AUTOLAND."""
UPLOADED_FENCES = 4
"""The bit of FENCE_TYPE for polygons and their circles. A plane's and a quadplane's stock value is just that."""


class Parameter(NamedTuple):
    name: str
    value: float


def parameters_for(aircraft: Aircraft, items: Sequence[Item], is_fenced: bool) -> list[Parameter]:
    """In the order in which to set them."""
    return list(_needed(aircraft, items, is_fenced)) if aircraft.autopilot == "ardupilot" else []


def _needed(aircraft: Aircraft, items: Sequence[Item], is_fenced: bool) -> Iterator[Parameter]:
    if any(item.command == LAND_START for item in items):
        yield Parameter("RTL_AUTOLAND", HOME_THEN_LAND)
    # An endless loiter does keep its item's radius.
    radii = [item.parameters[2] for item in items if item.command == TIMED_LOITER]
    if radii and not aircraft.is_copter:
        yield Parameter("WP_LOITER_RAD", round(max(radii)))
    # Only a pattern's points have a radius of their own, and ArduCopter ignores it.
    if aircraft.is_copter and any(item.command == WAYPOINT and item.parameters[1] for item in items):
        yield Parameter("WPNAV_RADIUS", 100 * MOST_COPTER)
    if is_fenced and aircraft.is_copter:
        yield Parameter("FENCE_TYPE", UPLOADED_FENCES)
    if is_fenced:
        yield Parameter("FENCE_ENABLE", 1)


def parameter_text(parameters: Sequence[Parameter]) -> str:
    return "".join(f"{name},{value:g}\n" for name, value in parameters)


def parameter_lines(by_file: Mapping[str, Sequence[Parameter]]) -> Iterator[str]:
    """What each is for, said once for all files."""
    if not by_file:
        return
    yield "Load each mission's .param file, and note the old values: they stay changed after the flight."
    for name, purpose in PURPOSES.items():
        values = {file: one.value for file, parameters in by_file.items() for one in parameters if one.name == name}
        if values:
            which = "" if len(values) == len(by_file) else f" (in {listed(values, 3)})"
            settings = " or ".join(f"{value:g}" for value in sorted(set(values.values())))
            yield f"  {name} {settings}{which}: {purpose}."
