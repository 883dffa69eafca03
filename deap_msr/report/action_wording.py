"""The words of a search action plan: the situation, the area, and each unit's task."""

import math

from deap_msr.model.action_plan import PASS, SearchArea
from deap_msr.model.clock import moment, spoken
from deap_msr.model.geometry import LatLon, Position, line
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.model.wind_words import show_speed
from deap_msr.report.flight_wording import deadline_notes, vessel_notes
from deap_msr.report.phases import Sortie, Task
from deap_msr.report.search_wording import PATTERN_TITLES, show_given, show_spacing

TASK_TITLES = ("Unit", "Pattern", "Start point", "Axis", "Spacing", "Height", "Begins", "Ends", "Track")


def show_place(scenario: Scenario, place: Position) -> str:
    """To about 10 m, as it may be flown to."""
    if not isinstance(place, LatLon):
        return f"({place.x:.2f}, {place.y:.2f})"
    if scenario.units.nautical:
        return scenario.units.position(place)
    return f"{abs(place.lat):.4f}{'NS'[place.lat < 0]} {abs(place.lon):.4f}{'EW'[place.lon < 0]}"


def show_course(degrees: float) -> str:
    return f"{round(degrees) % 360:03}°"


def situation(scenario: Scenario, vessel: Vessel, begins: float, ends: float) -> list[tuple[str, str]]:
    """Titles and their facts, for searches between those times."""
    units, datum = scenario.units, vessel.track.position_at(begins)
    error = f"nine times in ten it is within {units.length(vessel.error(begins))} of that"
    facts = {
        "Object": ", ".join([*vessel_notes(scenario, vessel), *deadline_notes(scenario, vessel)]),
        "Last known": f"{show_place(scenario, vessel.position)} at {moment(scenario, vessel.seen)}",
        "Datum": f"{show_place(scenario, datum)} at {moment(scenario, begins)}; {error}",
        "Drift" if vessel.drifter else "Motion": _show_drift(scenario, vessel, begins, ends),
        "Sweep width": show_given(units, vessel.sweep_width),
    }
    return [(title, words) for title, words in facts.items() if words]


def _show_drift(scenario: Scenario, vessel: Vessel, begins: float, ends: float) -> str:
    km, course = line(vessel.track.position_at(begins), vessel.track.position_at(ends))
    if not km:
        return ""
    return f"toward {show_course(course)} at {show_speed(scenario.units, km / (ends - begins))} during the search"


def area_facts(scenario: Scenario, area: SearchArea) -> list[tuple[str, str]]:
    units = scenario.units
    square_units = area.length * area.width / units.km**2
    decimals = 0 if square_units >= 10 else 1 - math.floor(math.log10(square_units or 1))
    size = (
        f"{units.length(area.length)} by {units.length(area.width)} ({square_units:,.{decimals}f} {units.length_name}²)"
    )
    corners = [
        (f"Corner {letter}", show_place(scenario, corner)) for letter, corner in zip("ABCD", area.corners, strict=True)
    ]
    return [("Area", f"{size}, long side {show_course(area.axis)}"), *corners]


def task_cells(scenario: Scenario, sortie: Sortie, task: Task) -> list[str]:
    """Under `TASK_TITLES`."""
    search, shape = task.search, task.shape
    return [
        sortie.title,
        PATTERN_TITLES[shape.name],
        show_place(scenario, search.points[0]),
        show_course(shape.axis),
        "" if shape.name == PASS else show_spacing(scenario.units, shape),
        f"usual + {task.height:g} m" if task.height else "usual",
        moment(scenario, search.begins),
        moment(scenario, search.ends),
        f"{scenario.units.length(search.length)} in {spoken(search.ends - search.begins)}",
    ]
