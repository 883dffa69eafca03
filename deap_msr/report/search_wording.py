"""How searches and their chances are put to a person."""

import math
from collections.abc import Iterator, Sequence

from deap_msr.errors import counted, listed
from deap_msr.model.action_plan import PASS, Shape
from deap_msr.model.clock import moment, spoken
from deap_msr.model.margins import is_filled_by_search
from deap_msr.model.objectives import MISSED
from deap_msr.model.pattern_limits import EXPANDING_SQUARE, LADDER, SECTOR, SPIRAL
from deap_msr.model.plan import Plan
from deap_msr.model.scenario import Scenario, Vessel
from deap_msr.model.sighting import success
from deap_msr.model.units import Units
from deap_msr.report.phases import Sortie, Task, tasks_by_vessel

PATTERN_TITLES = {
    SPIRAL: "spiral",
    EXPANDING_SQUARE: "expanding square",
    SECTOR: "sector search",
    LADDER: "ladder",
    PASS: "mere pass",
}
SUREST = 0.99
"""A model's tails say nothing finer, and no search is certain."""
EVEN_SPACING = 1.15
"""A range whose ends are closer than this factor is given as one figure."""
MOST_NAMED = 4
TYPED_DECIMALS, EXACT_DECIMALS = 3, 7
"""A length that is the same to both was typed in this unit."""


def show_chance(chance: float) -> str:
    """
    >>> [show_chance(chance) for chance in (0.004, 0.5, 0.989, 0.9951, 1)]
    ['under 1%', '50%', '99%', 'over 99%', 'over 99%']
    """
    if chance > SUREST:
        return f"over {SUREST:.0%}"
    return f"under {1 - SUREST:.0%}" if chance < 1 - SUREST else f"{chance:.0%}"


def show_given(units: Units, km: float) -> str:
    """A length as it was typed; or, if that was in another unit, to three figures.

    >>> from deap_msr.model.units import METRIC, NAUTICAL
    >>> show_given(NAUTICAL, 2), show_given(NAUTICAL, 23.15), show_given(METRIC, 1.852)
    ('1.08 nm', '12.5 nm', '1.852 km')
    """
    value = km / units.km
    is_round = round(value, TYPED_DECIMALS) == round(value, EXACT_DECIMALS)
    shown = value if is_round else float(f"{value:.3g}")
    return f"{shown:.5g} {units.length_name}"


def search_settings(scenario: Scenario) -> Iterator[str]:
    """What was understood."""
    units, sought = scenario.units, [vessel for vessel in scenario.vessels if vessel.sweep_width]
    if sought:
        # A sweep width for all also goes to ships with good fixes, which say nothing of the searches.
        sought = [vessel for vessel in sought if vessel.uncertain_from < math.inf] or sought
        widths = _by_vessel({vessel.id: show_given(units, vessel.sweep_width) for vessel in sought})
        patterns = _by_vessel({vessel.id: PATTERN_TITLES[vessel.pattern] for vessel in sought})
        yield f"Searches, where the error exceeds the contact range: sweep width {widths}; pattern {patterns}"
    if scenario.current_error is not None:
        yield f"The current's error stays within {units.speed(scenario.current_error)} nine times in ten"
    elif any(vessel.drifter for vessel in sought):
        yield "The current's error is as real drifting buoys show it; if it is known, give --current-error"
    for vessel in scenario.vessels:
        if vessel.searched:
            yield f"{vessel.id}: {show_earlier(scenario, vessel)}"


def _by_vessel(words: dict[str, str]) -> str:
    groups: dict[str, list[str]] = {}
    for name, text in words.items():
        groups.setdefault(text, []).append(name)
    if len(groups) == 1:
        return next(iter(groups))
    return listed(f"{text} ({listed(names, MOST_NAMED)})" for text, names in groups.items())


def show_earlier(scenario: Scenario, vessel: Vessel) -> str:
    chance = show_chance(success(scenario, vessel, ()))
    return f"not found by earlier searches, whose chance of finding it was {chance}"


def chance_lines(scenario: Scenario, plan: Plan, sorties: Sequence[Sortie]) -> dict[str, str]:
    """By vessel, those that count most first."""
    tasks = tasks_by_vessel(sorties)
    names = sorted((name for name in plan.success if name in tasks), key=lambda name: -scenario.weights[name])
    return {name: _chance_line(scenario, name, plan.success[name], [task for _, task in tasks[name]]) for name in names}


def _chance_line(scenario: Scenario, name: str, chance: float, tasks: Sequence[Task]) -> str:
    earlier = ", the earlier searches included" * bool(scenario.vessel_by_id[name].searched)
    lead = f"{name}: {show_chance(chance)} chance of being found{earlier}"
    begins = moment(scenario, tasks[0].search.begins)
    if all(task.shape.name == PASS for task in tasks):
        if chance > SUREST:
            return f"{lead}. A pass at {begins} is enough."
        advice = f" To search, add {MISSED.name} to --objectives." * (MISSED.name not in scenario.objectives)
        return f"{lead}. It gets a MERE PASS at {begins}, and no real search.{advice}"
    hours = spoken(sum(task.search.ends - task.search.begins for task in tasks))
    uavs = counted(len({task.search.route.uav for task in tasks}), "UAV")
    return f"{lead}. {hours} of searching by {uavs}, from {begins}."


def show_task(scenario: Scenario, task: Task) -> str:
    """Such as "Spiral for 1 h 47 min, 106.9 nm, 143 waypoints, 30 m above the usual height"."""
    search, lasts = task.search, spoken(task.search.ends - task.search.begins)
    lead = f"{PATTERN_TITLES[task.shape.name].capitalize()} for {lasts}"
    if task.shape.name == PASS:
        lead = f"A mere pass of {lasts}, too short for a pattern"
    parts = [lead, scenario.units.length(search.length), counted(len(search.points), "waypoint")]
    if task.height is not None:
        parts.append(f"{task.height:g} m above the usual height" if task.height else "at the usual height")
    return ", ".join(parts)


def show_spacing(units: Units, shape: Shape) -> str:
    if shape.radius:
        return f"radius {_to_two_figures(shape.radius / units.km)} {units.length_name}"
    if not shape.spacings:
        return "one track"
    least, most = shape.spacings
    ends = [(least + most) / 2] if most < EVEN_SPACING * least else [least, most]
    return f"{' to '.join(_to_two_figures(km / units.km) for km in ends)} {units.length_name}"


def _to_two_figures(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"


def show_time_filled(scenario: Scenario, plan: Plan) -> str:
    """In place of a slim margin on each such sortie. Where there is no reserve, a warning says so."""
    reserved = (route for route in plan.routes if scenario.uav_by_id[route.uav].reserve)
    if not any(is_filled_by_search(scenario, route) for route in reserved):
        return ""
    return "Searches use all the time up to the reserve. If a sortie runs late, cut its search short."
