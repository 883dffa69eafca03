"""`--wind`, `--current`, `--storm-wind` and the files that a scenario names, worked into its document."""

import logging
import os
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from deap_msr.errors import InputError, located, shown
from deap_msr.inputs.overrides import Document
from deap_msr.inputs.weather.forecast_files import is_forecast
from deap_msr.inputs.weather.forecasts.quantities import Kind
from deap_msr.inputs.weather.grid_limits import check_coverage, warn_of_old_fixes
from deap_msr.inputs.weather.grids import file_named, read_weather_file
from deap_msr.inputs.weather.reach import KINDS, wanted_extent
from deap_msr.inputs.weather.storm_wind import holds_storms, is_only_storms, is_running_out, with_storm_wind
from deap_msr.model.areas import Storm
from deap_msr.model.grid import Grid
from deap_msr.model.scenario import Scenario
from deap_msr.store.area_entries import storm_entry
from deap_msr.store.grid_file import GridEntry
from deap_msr.store.values import bearing, speed
from deap_msr.store.weather_entries import parse_wind

WIND_ALOFT = 1.2
"""The wind at about 100 m over that at 10 m, at sea."""
DIRECTIONS = {"wind": "from", "current": "toward"}
_UNIFORM = re.compile(r"([\s\d.,°T+-]*\d[\s.,°T]*)/(.+)")
_HAS_SUFFIX = re.compile(r"\.[a-z]\w{1,5}$", re.IGNORECASE)

Flow = str | os.PathLike[str] | Mapping[str, Any] | None
"""A direction and a speed, a file, or an entry as in the scenario file."""
Parse = Callable[[Document], Scenario]

log = logging.getLogger(__name__)


class NewWeather(NamedTuple):
    wind: Flow = None
    current: Flow = None
    storm_wind: bool = False
    has_new_storms: bool = False
    has_own_aloft: bool = False

    @property
    def moves_objects(self) -> bool:
        return self.storm_wind or (self.wind, self.current) != (None, None)

    def after(self, grid: Grid | None) -> "NewWeather":
        """Once it is in the wind, the storms' own follows all news, and is made again before it runs out."""
        if grid and holds_storms(grid) and (self.wind is not None or self.has_new_storms or is_running_out(grid)):
            return self._replace(storm_wind=True)
        return self


def without_weather(document: Document) -> Document:
    """Enough to tell where the weather is needed."""
    return {key: value for key, value in document.items() if key not in KINDS}


def grid_in(document: Mapping[str, Any], kind: Kind) -> Grid | None:
    return entry.grid if isinstance(entry := document.get(kind), GridEntry) else None


def set_weather(
    document: Document, new: NewWeather, parse: Parse, earlier_storms: object, folder: Path = Path()
) -> None:
    """Leave only uniform weather and grids in the document, or refuse what does not cover its flight.

    `earlier_storms` are its entries before any news, and `folder` has the files that it names.
    """
    outline = cache(lambda: parse(without_weather(document)))
    before, blends = grid_in(document, "wind"), new.storm_wind
    forecasts = []
    for kind in KINDS:
        option = getattr(new, kind)
        place = kind if option is None else f"--{kind}"
        if option is not None:
            with located(place):
                document[kind] = _entry(kind, option)
        if _read_file(document, kind, place, outline, folder if option is None else Path()):
            forecasts.append(kind)
        if grid := grid_in(document, kind):
            scenario, is_made_again = outline(), blends and is_only_storms(grid)
            if kind not in forecasts and not is_made_again:
                with located(place):
                    check_coverage(grid, kind, scenario)
            warn_of_old_fixes(grid, kind, scenario)
    if blends:
        earlier = parse(without_weather(document) | {"storms": earlier_storms}).storms if holds_storms(before) else ()
        _add_storm_wind(document, outline(), earlier)
    if blends or "wind" in forecasts or new.wind is not None:
        _set_wind_aloft(document, new, _is_at_10_m(before), _is_at_10_m(grid_in(document, "wind")))


def read_forecasts(document: Document, parse: Parse, folder: Path) -> None:
    """The files that the document names, with nothing else changed."""
    outline = cache(lambda: parse(without_weather(document)))
    if "wind" in [kind for kind in KINDS if _read_file(document, kind, kind, outline, folder)]:
        _set_wind_aloft(document, NewWeather(), was_at_10_m=False, is_at_10_m=True)


def _read_file(document: Document, kind: Kind, place: str, outline: Callable[[], Scenario], folder: Path) -> bool:
    """Put its grid in the place of a file's name. Returns whether that was a forecast."""
    if not (path := file_named(document.get(kind), folder)):
        return False
    scenario = outline()
    with located(place):
        grid = read_weather_file(path, kind, scenario)
    document[kind] = GridEntry(kind, grid) if grid else None
    return is_forecast(path)


def _entry(kind: Kind, value: object) -> Mapping[str, Any]:
    if isinstance(value, Mapping):
        return value
    text = os.fspath(value) if isinstance(value, os.PathLike) else str(value)
    if isinstance(value, os.PathLike) or os.path.lexists(text) or _HAS_SUFFIX.search(text):
        return {"file": text}
    if not (match := _UNIFORM.fullmatch(text)):
        raise InputError(
            f"{shown(text)} must be the degrees true it goes {DIRECTIONS[kind]}, then a speed, like '110/20 kt';"
            " or a forecast, but there is no such file"
        )
    if re.fullmatch(r"[\s\d.,]+", match[2]) and speed(match[2]):
        log.warning("%s has no unit, so it is taken as km/h. For knots, write %s.", shown(text), shown(f"{text} kt"))
    return {DIRECTIONS[kind]: bearing(match[1]), "speed": speed(match[2])}


def _add_storm_wind(document: Document, scenario: Scenario, earlier: Sequence[Storm]) -> None:
    with located("wind"):
        other = None if document.get("wind") is None else parse_wind(document["wind"])
    with located("--storm-wind"):
        grid, storms = with_storm_wind(scenario, other, earlier, wanted_extent(scenario))
    document |= {"wind": GridEntry("wind", grid), "storms": list(map(storm_entry, storms))}


def _is_at_10_m(grid: Grid | None) -> bool:
    """Whatever came from a forecast or a storm, in this run or an earlier one."""
    return bool(grid and grid.sources)


def _set_wind_aloft(document: Document, new: NewWeather, was_at_10_m: bool, is_at_10_m: bool) -> None:
    """A value that the wind before did not bring with it is the user's, and stays."""
    if not new.has_own_aloft and document.get("wind_aloft") == (WIND_ALOFT if was_at_10_m else None):
        document["wind_aloft"] = WIND_ALOFT if is_at_10_m else None
