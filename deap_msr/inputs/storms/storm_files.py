"""From files of storm reports to the storms of a scenario."""

import logging
import math
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from deap_msr.errors import InputError, located
from deap_msr.files.archives import unpacked
from deap_msr.files.text import opened, printable, whole_text
from deap_msr.files.times import show_span, show_time
from deap_msr.inputs.storms.advisories import advisories
from deap_msr.inputs.storms.other_bulletins import refusal, refuse_binary
from deap_msr.inputs.storms.reports import StormReport
from deap_msr.inputs.storms.tracks import tracks
from deap_msr.inputs.storms.wrappers import out_of_json
from deap_msr.model.areas import Circle, Storm, circle_at

REPORT_INTERVAL = 6 * 3600
LONGEST_TRACK = 120 * 3600

log = logging.getLogger(__name__)


def read_storms(
    paths: Sequence[Path], start: float | None, may_move: bool, with_winds: bool = False
) -> tuple[list[Storm], float | None]:
    """The storms as at `start`; and `start`, which defaults to the time of the newest report.

    Only `with_winds` do they keep their peak and quadrants, which older formats of the scenario cannot hold.
    """
    found = [(path, report) for path in paths for report in _reports(path, start)]
    found = [(path, one if with_winds else _as_circles(one)) for path, one in _one_for_each_storm(found, start)]
    if start is None:
        start = max((moment for _, report in found if not math.isnan(moment := _time_of(report))), default=None)
        if any(report.issued for _, report in found) and start and (age := time.time() - start) > REPORT_INTERVAL:
            log.warning("The advisory is %s old now. The plan starts at its time; --at gives another.", show_span(age))
    storms = [
        (path, report, replace(_storm(path, report, start, may_move), reported=_as_of(report, start)))
        for path, report in found
    ]
    for path in dict.fromkeys(path for path, _ in found):
        own = [(report, storm) for source, report, storm in storms if source == path]
        if not any(_has_gales(storm) for _, storm in own):
            raise InputError(
                f"{path}: {_without_gales(own[0][0], start)}, so it gives no storm circle."
                f" {_other_way(own[0][0], start, may_move)} out --storm and mark urgent vessels in an 'urgent' column"
            )
    for path, report, storm in storms:
        if _has_gales(storm):
            log.info("%s: %s%s.", path, _described(report, start), report.taken and f", {report.taken}")
        else:
            log.warning("%s: %s, and is left out.", path, _without_gales(report, start))
    return [storm for _, _, storm in storms if _has_gales(storm)], start


def _reports(path: Path, start: float | None) -> list[StormReport]:
    with located(path):
        text = _text_of(path)
        bulletins = out_of_json(text)
        issued = advisories(bulletins, start)
        # A centre with neither a title nor radii may be a sentence of any bulletin.
        if any(report.name or _gale_times(report) for report in issued):
            return issued
        if not (reports := tracks(bulletins)):
            raise refusal(text)
        forecasts = [report for report in reports if report.issued is not None]
        past = [report for report in reports if report.issued is None]
        if forecasts and start is not None:
            return forecasts + [report for report in past if _covers(report, start)]
        return forecasts + _active(past, start)


def _text_of(path: Path) -> str:
    with opened(path, unpack=False) as file:
        refuse_binary(file)
        text = whole_text(unpacked(file), path)
    if not text.strip():
        raise InputError("is empty; fetch or save the storm's report again")
    return text


def _active(past: list[StormReport], start: float | None) -> list[StormReport]:
    """Of several best tracks, those that cover `start`."""
    if len(past) <= 1:
        return past
    if start is None:
        raise InputError(f"holds {len(past)} storms; choose a time with --at")
    if not (current := [report for report in past if _covers(report, start)]):
        times = [circle.time for report in past for circle in report.track]
        span = f"{show_time(min(times))} to {show_time(max(times))}"
        raise InputError(f"has no storm at {show_time(start)}; choose --at within a track, from {span}")
    return current


def _one_for_each_storm(found: list[tuple[Path, StormReport]], start: float | None) -> list[tuple[Path, StormReport]]:
    """Of a storm's advisories, the latest that was out by `start`, or else the first."""
    chosen: dict[object, tuple[Path, StormReport]] = {}
    for path, report in sorted(found, key=lambda pair: pair[1].issued or 0):
        key = report.storm if report.issued and report.storm else (path, report.storm)
        if key not in chosen or start is None or (report.issued or 0) <= start:
            chosen[key] = (path, report)
    return list(chosen.values())


def _as_circles(report: StormReport) -> StormReport:
    return report._replace(track=[circle._replace(peak_wind=None, quadrants=None) for circle in report.track])


def _time_of(report: StormReport) -> float:
    return report.track[-1].time if report.issued is None else report.issued


def _covers(report: StormReport, start: float) -> bool:
    return report.track[0].time <= start <= report.track[-1].time + REPORT_INTERVAL


def _storm(path: Path, report: StormReport, start: float | None, may_move: bool) -> Storm:
    name, track = printable(report.name)[:40], report.track
    if start is None or not _covers(report, start):
        if math.isnan(track[0].time):
            log.warning("%s: the advisory names no date, so its storm is kept at rest. --at gives one.", path)
            return _at_rest(track[0], name)
        nearest = report.issued or min(max(start or 0, track[0].time), track[-1].time)
        log.warning(
            "%s: the report does not cover the start time, %s, so its storm is kept at rest where it was at %s.",
            *(path, show_time(start or 0), show_time(nearest)),
        )
        return _at_rest(_state_at(track, nearest), name)
    if report.issued and start - report.issued > REPORT_INTERVAL:
        log.warning(
            "%s: the advisory is %s old at the start; a newer one is due.", path, show_span(start - report.issued)
        )
    now, first = _state_at(track, start), max(index for index, circle in enumerate(track) if circle.time <= start)
    ahead = [circle for circle in track[first:] if circle.time <= start + LONGEST_TRACK]
    if not may_move or len(ahead) < 2:
        return _at_rest(now, name)
    hours = tuple(circle._replace(time=(circle.time - start) / 3600) for circle in ahead)
    issued = ((report.issued or start) - start) / 3600
    return Storm(now.position, now.radius, name, now.radius_50kt, now.radius_64kt, hours, issued)


def _state_at(track: Sequence[Circle], moment: float) -> Circle:
    nearest = min(track, key=lambda circle: abs(circle.time - moment))
    return circle_at(track, moment)._replace(peak_wind=nearest.peak_wind, quadrants=nearest.quadrants)


def _at_rest(circle: Circle, name: str) -> Storm:
    storm = Storm(circle.position, circle.radius, name, circle.radius_50kt, circle.radius_64kt)
    return replace(storm, peak_wind=circle.peak_wind, quadrants=circle.quadrants)


def _has_gales(storm: Storm) -> bool:
    return bool(storm.radius) or any(circle.radius for circle in storm.track)


def _gale_times(report: StormReport) -> list[float]:
    return [circle.time for circle in report.track if circle.radius]


def _without_gales(report: StormReport, start: float | None) -> str:
    """Why a report gives no circle."""
    storm = _described(report, start)
    if report.taken:
        storm += f", {report.taken},"
    if not (times := _gale_times(report)):
        return f"{storm} has no gale (34 kt) radii"
    return f"{storm} has no gales then, only from {show_time(times[0])} to {show_time(times[-1])}"


def _other_way(report: StormReport, start: float | None, may_move: bool) -> str:
    """Advice that runs on into leaving out the storm."""
    times = _gale_times(report)
    if times and not may_move and start is not None and _covers(report, start) and start < times[-1]:
        return "Give the fleet a --speed, so that later gales count, or leave"
    has_other_times = times or report.issued is None or report.taken
    return "Choose another time with --at, or leave" if has_other_times else "Leave"


def _as_of(report: StormReport, start: float | None) -> float | None:
    moment = report.issued or min(
        max(math.inf if start is None else start, report.track[0].time), report.track[-1].time
    )
    return None if math.isnan(moment) else moment


def _described(report: StormReport, start: float | None) -> str:
    moment = _as_of(report, start)
    return f"storm {printable(report.name)}".strip() + ("" if moment is None else f" as of {show_time(moment)}")
