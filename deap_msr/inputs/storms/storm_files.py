"""From a file of storm reports to the storms of one moment."""

import logging
from collections import defaultdict
from pathlib import Path

from deap_msr.errors import InputError, located
from deap_msr.files.text import printable, read_text
from deap_msr.files.times import show_span, show_time
from deap_msr.inputs.storms.storm_reports import StormReport, advisories, track_reports

REPORT_INTERVAL = 6 * 3600

log = logging.getLogger(__name__)


def read_storms(path: Path, at: float | None) -> list[StormReport]:
    with located(path):
        text = read_text(path)
        issued = advisories(text)
        reports = _from_advisories(path, issued, at) if issued else _from_tracks(list(track_reports(text)), at)
        if not any(report.radius for report in reports):
            raise InputError(
                f"{_described(reports[0])} has no gale (34 kt) radii, so it gives no storm circle. "
                + ("" if issued else "Choose another time with --at, or ")
                + f"{'L' if issued else 'l'}eave out --storm and mark urgent vessels in an 'urgent' column"
            )
    for report in reports:
        if report.radius:
            log.info("%s: %s.", path, _described(report))
        else:
            log.warning("%s: %s has no gale (34 kt) radii, and is left out.", path, _described(report))
    return [report._replace(name=printable(report.name)[:40]) for report in reports if report.radius]


def _from_advisories(path: Path, reports: list[StormReport], at: float | None) -> list[StormReport]:
    chosen = [_latest(track, at) or track[0] for track in _tracks(reports)]
    for report in chosen:
        if at is not None and report.time is not None and abs(report.time - at) > REPORT_INTERVAL:
            log.warning("%s: the advisory's time is %s away from --at.", path, show_span(abs(report.time - at)))
    return chosen


def _from_tracks(reports: list[StormReport], at: float | None) -> list[StormReport]:
    if not reports:
        raise InputError(
            "is not an NHC forecast advisory (one with 'CENTER LOCATED NEAR'), an ATCF best track or a HURDAT2 file"
        )
    tracks = _tracks(reports)
    if at is None and len(tracks) > 1:
        raise InputError(f"holds {len(tracks)} storms; choose a time with --at")
    current = [track for track in tracks if at is None or at <= (track[-1].time or 0) + REPORT_INTERVAL]
    chosen = [report for track in current if (report := _latest(track, at))]
    if not chosen:
        times = [report.time or 0 for report in reports]
        span = f"{show_time(min(times))} to {show_time(max(times))}"
        raise InputError(f"has no storm at {show_time(at or 0)}; choose --at within a track, from {span}")
    return chosen


def _tracks(reports: list[StormReport]) -> list[list[StormReport]]:
    """Each storm's reports in time order. ATCF has a row for each wind speed; the one with gale radii comes last."""
    by_storm = defaultdict(list)
    for report in sorted(reports, key=lambda report: (report.time or 0, report.radius)):
        by_storm[report.storm].append(report)
    return list(by_storm.values())


def _latest(track: list[StormReport], at: float | None) -> StormReport | None:
    return next((report for report in reversed(track) if at is None or (report.time or 0) <= at), None)


def _described(report: StormReport) -> str:
    when = "" if report.time is None else f" as of {show_time(report.time)}"
    return f"storm {printable(report.name)}".strip() + when
