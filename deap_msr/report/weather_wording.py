"""How the wind and the current are put to a person."""

from collections.abc import Iterator

from deap_msr.errors import counted, listed
from deap_msr.files.times import show_time
from deap_msr.model.clock import moment
from deap_msr.model.environment import Wind
from deap_msr.model.geometry import as_positions
from deap_msr.model.grid import Grid
from deap_msr.model.margins import is_filled_by_search
from deap_msr.model.scenario import Scenario
from deap_msr.model.track import Motion
from deap_msr.model.wind_margin import wind_margin
from deap_msr.model.wind_words import show_speed, show_wind_margin
from deap_msr.report.phases import Sortie

SLIM_PERCENT = 10
"""A wind margin below this is marked, as forecasts are often wrong by more."""


def weather_lines(scenario: Scenario) -> Iterator[str]:
    """What was given."""
    units, wind, current = scenario.units, scenario.wind, scenario.current
    if isinstance(wind, Wind):
        yield f"Wind from {wind.direction:g} degrees at {units.speed(wind.speed)}"
    if isinstance(wind, Grid):
        yield from _grid_lines(scenario, "Wind", wind)
    if isinstance(wind, Grid) or (wind and scenario.wind_aloft != 1):
        yield f"UAVs fly in {scenario.wind_aloft:.3g} times that wind (wind_aloft)"
    if isinstance(current, Motion):
        yield f"Current toward {current.course:g} degrees at {units.speed(current.speed)}"
    if isinstance(current, Grid):
        yield from _grid_lines(scenario, "Current", current)


def _grid_lines(scenario: Scenario, what: str, grid: Grid) -> Iterator[str]:
    for source in grid.sources:
        variables = f" ({listed(source.variables)})" if source.variables else ""
        yield f"{what} from {source.name}{variables}, {_span(scenario, source.begin, source.end)}"
    size = f"{len(grid.x):,} by {counted(len(grid.y), 'point')}"
    span = _span(scenario, float(grid.time[0]), float(grid.time[-1]))
    yield f"{what} on a grid of {size}, {span}; up to {show_speed(scenario.units, grid.top_speed)}"


def _span(scenario: Scenario, begin: float, end: float) -> str:
    start = scenario.start
    first, last = (
        moment(scenario, hours) if start is None else show_time(round(start + 3600 * hours)) for hours in (begin, end)
    )
    return f"{first} to {last}" if end > begin else f"one step at {first}, held constant"


def show_strongest_wind(scenario: Scenario, sorties: list[Sortie]) -> str:
    """Empty unless the plan flies through a grid."""
    if not (scenario.environment.wind_grid and sorties):
        return ""
    sortie = max(sorties, key=lambda one: one.winds.speeds.max())
    winds, row = sortie.winds, int(sortie.winds.speeds.argmax())
    (place,) = as_positions(winds.positions[row : row + 1].round(3), scenario.geographic)
    met = f"{sortie.route.name} at {moment(scenario, float(winds.times[row]))}, {scenario.units.position(place)}"
    return f"Strongest wind aloft on the routes: {show_speed(scenario.units, float(winds.speeds[row]))} ({met})."


def wind_margin_note(scenario: Scenario, sortie: Sortie) -> tuple[str, bool]:
    """The words, which are empty if there is nothing to say, and whether the margin is slim."""
    margin = wind_margin(scenario, sortie.route, sortie.path, sortie.winds)
    if margin is None:
        return "", False
    if margin.limit == "endurance" and not sortie.uav.reserve and is_filled_by_search(scenario, sortie.route):
        return "", False  # One warning says so for all such sorties.
    percent = margin.most.percent if margin.most else 0
    is_slim = percent is not None and percent < SLIM_PERCENT
    return show_wind_margin(scenario, margin, bool(sortie.uav.reserve)), is_slim
