"""Best tracks (ATCF b-decks and HURDAT2), and the official forecasts of ATCF's .fst files and a-decks."""

from collections import defaultdict
from collections.abc import Iterator

from deap_msr.errors import InputError, listed, shown
from deap_msr.files.times import show_time
from deap_msr.inputs.storms.reports import HOUR, StormReport, circles, storm_id
from deap_msr.inputs.storms.track_rows import ANALYSIS, BEST, OFFICIAL, Row, soundings_of, track_rows

LONGEST_GAP = 30 * 86400
"""An ATCF row names no year of its storm, and numbers come round again each season."""
CYCLE = 6 * HOUR
"""A row of a forecast before the next cycle, mostly at 3 h, is the advisory's own position."""


def tracks(text: str) -> list[StormReport]:
    by_storm: dict[str, list[Row]] = defaultdict(list)
    for row in track_rows(text):
        by_storm[row.storm].append(row)
    return [report for rows in by_storm.values() for report in _reports(rows)]


def _reports(rows: list[Row]) -> list[StormReport]:
    """Of one storm: its official forecasts, else its best track, else the forecasters' analyses. Never a model's."""
    usable = [row for row in rows if row.sounding]
    if official := next((row for row in usable if row.technique in OFFICIAL), None):
        if not (forecasts := list(_forecasts(usable))):
            raise InputError(f"line {official.line}: the forecast has no row for hour 0, where the storm is; add it")
        return forecasts
    if any(row.technique == BEST for row in usable):
        if stray := next((row for row in rows if row.technique != BEST), None):
            raise InputError(f"line {stray.line}: field 5 is {shown(stray.technique)}, but a best track has 'BEST'")
        return list(_past_tracks(usable))
    if usable:
        taken = f"by the analyses ({ANALYSIS}), since the file has no official forecast"
        return [track._replace(taken=taken) for track in _past_tracks(usable)]
    techniques = listed(map(shown, dict.fromkeys(row.technique for row in rows)), 4)
    raise InputError(
        f"is ATCF guidance for storm {rows[0].storm} ({techniques} in field 5), with no position from an official"
        " forecast (OFCL or JTWC). Bring the .fst file or the whole a-deck, or give the best track (b-deck)"
    )


def _past_tracks(rows: list[Row]) -> Iterator[StormReport]:
    names = {row.sounding.time: row.name for row in rows if row.sounding}
    soundings = soundings_of(rows)
    times = [sounding.time for sounding in soundings]
    cuts = [index for index in range(1, len(times)) if times[index] - times[index - 1] > LONGEST_GAP]
    for first, end in zip([0, *cuts], [*cuts, len(times)], strict=True):
        peak = max(soundings[first:end], key=lambda sounding: (sounding.strongest, sounding.time))
        yield StormReport(f"{rows[0].storm} {first}", names[peak.time], None, circles(soundings[first:end]))


def _forecasts(rows: list[Row]) -> Iterator[StormReport]:
    """One for each cycle, as if each were an advisory."""
    cycles: dict[float, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        if row.technique != BEST:
            cycles[row.cycle][row.technique].append(row)
    identity = storm_id(rows[0].storm[:2], rows[0].storm[2:], min(cycles))
    for cycle, by_technique in cycles.items():
        official = next((by_technique[name] for name in OFFICIAL if name in by_technique), None)
        if official and (forecast := _forecast(identity, official, by_technique[ANALYSIS], cycle)):
            yield forecast


def _forecast(identity: str, official: list[Row], analysis: list[Row], cycle: float) -> StormReport | None:
    """None if nothing says where the storm was when the forecast was made."""
    taken = f"by the official forecast ({official[0].technique}) of the cycle of {show_time(cycle)}"
    name = next((row.name for row in official + analysis if row.name), identity)
    soundings = soundings_of(official)
    if analysis and soundings[0].time > cycle:  # Older forecasts have no row for hour 0.
        soundings = soundings_of(analysis) + soundings
        taken += f", from its analysis ({ANALYSIS}) on"
    present = [sounding.time for sounding in soundings if sounding.time < cycle + CYCLE]
    return StormReport(identity, name, present[-1], circles(soundings), taken) if present else None
