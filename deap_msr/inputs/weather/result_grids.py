"""A grid from a result's folder, given again. It holds neither its date nor its kind; that result's scenario does."""

import logging
from contextlib import suppress
from pathlib import Path

from deap_msr.errors import InputError
from deap_msr.files.documents import Fields, read_json
from deap_msr.files.times import parse_time
from deap_msr.files.undated_times import HOUR
from deap_msr.inputs.weather.forecasts.quantities import Kind
from deap_msr.inputs.weather.reach import KINDS
from deap_msr.model.grid import Grid

log = logging.getLogger(__name__)


def at_its_own_time(grid: Grid, path: Path, kind: Kind, start: float | None) -> Grid:
    """With its hours counted from `start`. A user's own grid has no date, and stays as it is."""
    if not grid.sources:
        return grid
    own_kind, own_start = _in_its_result(path)
    if own_kind not in (None, kind):
        raise InputError(f"{path}: is the {own_kind} of its result, not a {kind}; give it after --{own_kind}")
    if own_start is not None and start is not None:
        return grid.after((start - own_start) / HOUR)
    if own_kind is None:
        log.warning(
            "%s: its hours count from its result's time 0, which is taken to be this one's. To keep its date,"
            " give the file in that result's folder, or the forecast.",
            path,
        )
    return grid


def _in_its_result(path: Path) -> tuple[Kind | None, float | None]:
    """Its kind and time 0, by the scenario beside it."""
    with suppress(InputError):  # It may have been copied away from that.
        scenario = Fields(read_json(path.with_name("scenario.json")))
        for kind in KINDS:
            if scenario.values.get(kind) == {"file": path.name}:
                return kind, scenario.optional("start", parse_time, None)
    return None, None
