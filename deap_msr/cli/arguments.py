"""The command line's grammar. It imports nothing heavy, so that `--help` is instant."""

import argparse
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from deap_msr.cli.help_layout import Groups, Option, add_in_groups, option
from deap_msr.export.boards import BOARDS
from deap_msr.model.airframes import AIRFRAMES
from deap_msr.store import kinds
from deap_msr.store.key import Key
from deap_msr.store.scenario_keys import OPTION_KEYS, TOP_KEYS

ALGORITHMS = ("memetic", "insga2-mto", "insga2-mto-r", "insga2-mto-i", "nsga2", "nsga2-gls")
WORLD_OPTIONS = (
    "vessels",
    "storm",
    "at",
    "within",
    "wind",
    "current",
    "storm_wind",
    "at_rest",
    "avoid",
    "avoid_margin",
    "no_fly",
    "units",
    "encoding",
)
SCENARIO_OPTIONS = ("station", "only", *OPTION_KEYS, *WORLD_OPTIONS)
SEARCH_KEYS = ("sweep_width", "pattern", "current_error")
AIRCRAFT_KEYS = ("airframe", "altitude")
REPLAN_KEYS = (
    "sorties",
    "turnaround",
    "climb",
    "descent",
    "allow_late",
    "allow_wait",
    "objectives",
    *SEARCH_KEYS,
    *AIRCRAFT_KEYS,
)
WEATHER_KEYS = ("wind_aloft", "max_wind")
REPLAN_OPTIONS = ("after", "served", "missed", "lost", "fleet", *REPLAN_KEYS, *WEATHER_KEYS, *WORLD_OPTIONS)
EXAMPLES = "paper-5, paper-10, paper-15, gulf, gulf-fleet, gulf-moving, overboard, gale"
FORMATS = ("plan", "waypoints", "geojson", "kml", "csv")
FORMATS_HELP = "plan or waypoints for missions, geojson or kml for map layers, csv for a flight sheet"
_LIST: dict[str, Any] = {"action": "extend", "type": lambda text: text.split(",")}
_UNITS: dict[str, Any] = {"type": str.lower, "choices": ("metric", "nautical"), "metavar": "NAME"}
_RESULT = "a folder that solve or replan wrote"
_TIMES = 'now, 12:00, 2020-08-26T12:00 or "261200Z AUG 20" (default: the newest fix or storm report)'
STATUSES = """exit status: 0 done, 1 check found violations, 2 bad input, 3 plans written but a vessel is unserved or
late, 4 the run failed, 130 interrupted"""

SOLVE_DESCRIPTION = """Find the Pareto set of plans. Options override the scenario, and can stand in for it: give at
least --vessels, --station and --uavs."""
REPLAN_DESCRIPTION = """Go on from a plan that is being flown. Give the time, or news that has one. What you do not give
stays as in the plan."""
SOLVE_GROUPS: Groups = {
    "results": "--out --units --no-plots",
    "vessels in distress": "--vessels --at --contact-range --only --within --at-rest --error-growth --encoding",
    "fleet": "--station --uavs --speed --endurance --reserve --sorties --turnaround",
    "aircraft": "--airframe --altitude --climb --descent --max-wind",
    "searching for people": "--sweep-width --pattern --current-error",
    "weather": "--wind --current --wind-aloft",
    "storms and closed areas": "--storm --storm-wind --avoid --avoid-margin --urgent-within --no-fly --allow-wait",
    "aims": "--objectives --optimize --allow-late --drop-added",
    "computing": "--time-limit --evaluations --algorithm --seed --max-plans --workers --resume",
}
REPLAN_GROUPS: Groups = {
    "what has happened": "--plan --at --after --vessels --served --missed --lost --fleet",
    **SOLVE_GROUPS,
}


def parse_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "deap-msr", description="Plan multi-UAV maritime search and rescue.", epilog=STATUSES, allow_abbrev=False
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, purpose, describe in (
        ("solve", "find the Pareto set of plans", _solve),
        ("replan", "go on from a plan that is being flown", _replan),
        ("check", "measure plans again and list every violation", _check),
        ("export", "write a plan as missions, map layers or a flight sheet", _export),
        ("study", "compare algorithms as the paper does", _study),
        ("warm-up", "compile the search now, so that no later run has to", lambda _: None),
    ):
        description = f"{purpose.capitalize()}."
        describe(commands.add_parser(name, help=purpose, description=description, epilog=STATUSES, allow_abbrev=False))
    options = parser.parse_args(_with_negatives_attached(arguments))
    if not options.command and not options.version:
        parser.error(
            "choose a command: solve, replan, check, export, study or warm-up. Try: deap-msr solve gulf --out gulf"
        )
    return options


def _with_negatives_attached(arguments: Sequence[str]) -> list[str]:
    """argparse would take a value such as -33.9,18.4 for an option."""
    joined: list[str] = []
    for argument in arguments:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-[\d.]", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _solve(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [SCENARIO] --out DIR [options]"
    parser.description = SOLVE_DESCRIPTION
    parser.add_argument("scenario", nargs="?", metavar="SCENARIO", help=f"a JSON file, or an example: {EXAMPLES}")
    own = [
        option("--station", metavar="POSITION", help='like "29-15.6N 089-57.6W" or 29.26,-89.96'),
        option("--at", metavar="TIME", help=f"time 0 in UTC: {_TIMES}"),
        option("--only", metavar="ID,ID", **_LIST, help="keep only these vessels"),
    ]
    keys = [_key(key) for key in OPTION_KEYS.values() if key.name not in WEATHER_KEYS]
    add_in_groups(parser, keys + own + _world("1.2 with a forecast or --storm-wind, else 1") + _run(), SOLVE_GROUPS)


def _replan(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s DIR --out DIR2 [options]"
    parser.description = REPLAN_DESCRIPTION
    parser.add_argument("result", metavar="DIR", help=_RESULT)
    news = [
        option("--plan", metavar="N", help="the plan that is being flown, by number or name (default: recommended)"),
        option("--at", metavar="TIME", help=f"the new time 0 in UTC: {_TIMES}"),
        option("--after", metavar="T", help='the new time 0 as the time flown, like "90 min"'),
        option(
            "--served", metavar="ID,ID", **_LIST, help="vessels that need no UAV any more; only this closes a search"
        ),
        option("--missed", metavar="ID,ID", **_LIST, help="vessels that still need one"),
        option("--lost", metavar="UAV,UAV", **_LIST, help="UAVs that leave the fleet"),
        option("--fleet", metavar="FILE", help="news of UAVs: positions, endurance left, other stations, new ones"),
        option(
            "--drop-added", action="store_true", help="go on without the objectives and constraints added in Python"
        ),
    ]
    keys = [_key(replace(OPTION_KEYS[name], default=None)) for name in REPLAN_KEYS]  # The plan has the defaults.
    add_in_groups(parser, keys + news + _world("as in the plan, or as a new wind has it") + _run(), REPLAN_GROUPS)


def _key(key: Key) -> Option:
    if key.kind is kinds.BOOLEAN:
        return option(key.flag, action="store_true", help=key.option_help)
    return option(key.flag, type=key.kind.flag_type, metavar=key.kind.metavar, help=key.option_help)


def _world(usual_aloft: str) -> list[Option]:
    wind, current, aloft = TOP_KEYS["wind"], TOP_KEYS["current"], TOP_KEYS["wind_aloft"]
    return [
        option(
            "--vessels", metavar="FILE", help="a list or log: CSV, xlsx, JSON, GeoJSON, GPX, KML, NMEA; - for a pipe"
        ),
        option("--encoding", metavar="NAME", help="of --vessels, if not Unicode: cp1251, gbk, ..."),
        option("--within", metavar="D", help="take only vessels this near a station"),
        option("--at-rest", action="store_true", help="take every vessel to stay where it was seen"),
        option("--wind", metavar="FROM/V|FILE", help=f'{wind.help}: "110/20 kt"; or GRIB, NetCDF or .npz'),
        option("--current", metavar="TOWARD/V|FILE", help=f'{current.help}: "045/1 kt"; or such a file'),
        _key(replace(aloft, default=None, help=f"{aloft.help} (default: {usual_aloft})")),
        _key(TOP_KEYS["max_wind"]),
        option("--storm", metavar="FILE", action="append", help="NHC or JTWC report, ATCF or HURDAT2; may repeat"),
        option("--storm-wind", action="store_true", help="add the storm's own wind, from its radii and peak"),
        option("--avoid", metavar="WINDS", help='keep out of the storm\'s winds of "34 kt", "50 kt" or "64 kt"'),
        option("--avoid-margin", metavar="D", help='like "30 nm", or "20 nm + 2 kt" to grow (default: covers 9 in 10)'),
        option(
            "--no-fly", metavar="FILE", action="append", help="airspace: GeoJSON, KML, OpenAir and more; may repeat"
        ),
    ]


def _run() -> list[Option]:
    return [
        option("--out", required=True, metavar="DIR", help="the folder for the results"),
        option("--no-plots", action="store_true", help="skip the pictures and report.html"),
        option("--units", **_UNITS, help="metric or nautical (default: as you typed them)"),
        option("--algorithm", default="memetic", metavar="NAME", help=f"{', '.join(ALGORITHMS)} (default: memetic)"),
        option("--optimize", metavar="NAME", help="spend the whole budget on one such aim"),
        option("--seed", type=int, default=1, metavar="N", help="default: 1"),
        option("--evaluations", type=int, metavar="N", help="stop after N (default: by the scenario's size)"),
        option("--time-limit", type=float, metavar="SECONDS", help="stop after searching this long"),
        option("--max-plans", type=int, default=100, metavar="N", help="keep at most N plans (default: 100)"),
        option("--workers", type=int, metavar="N", help="local processes (default: 1)"),
        option("--resume", action="store_true", help="go on from the checkpoint in --out"),
    ]


def _check(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help="a scenario file or an example's name")
    parser.add_argument("front", metavar="FRONT", help="a front.json, or a plan of your own in that form")


def _export(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s DIR --format FORMAT --out FOLDER [options]"
    parser.add_argument("result", metavar="DIR", help=_RESULT)

    add = parser.add_argument_group("what to write").add_argument
    add("--format", required=True, choices=FORMATS, metavar="FORMAT", help=FORMATS_HELP)
    add("--out", required=True, metavar="FOLDER", help="the folder for the files")
    add("--plan", metavar="N", help="a number, or a name from the short list, like balanced (default: recommended)")
    add("--strict", action="store_true", help="write nothing if a mission breaks a limit or a UAV cannot get home")
    add("--units", **_UNITS, help="metric or nautical, for the flight sheet (default: the result's)")

    add = parser.add_argument_group("aircraft").add_argument
    add("--airframe", metavar="KIND", help=f"{', '.join(AIRFRAMES)} (default: as planned, or by the airspeed)")
    add("--altitude", metavar="H", help='metres above the station, or like "400 ft" (default: as planned, or 100)')

    add = parser.add_argument_group("autopilot").add_argument
    names = f"{' or '.join(BOARDS)} (default: ardupilot)"
    items = ", ".join(f"{board.items} for {name}" for name, board in BOARDS.items())
    points = ", ".join(f"{board.fence_points} for {name}" for name, board in BOARDS.items())
    add("--autopilot", default="ardupilot", type=str.lower, choices=tuple(BOARDS), metavar="NAME", help=names)
    add("--max-items", type=int, metavar="N", help=f"mission items that the board holds (default: {items})")
    add("--max-fence-points", type=int, metavar="N", help=f"fence points that it holds (default: {points})")


def _study(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenarios", nargs="*", metavar="SCENARIO", help="files or examples (default: paper-5 paper-10 paper-15)")
    add("--out", required=True, metavar="DIR", help="the folder for runs, tables and figures")
    add("--runs", type=int, default=20, metavar="N", help="seeds 1 to N (default: 20)")
    add("--algorithms", metavar="NAME,NAME", help="names, or FILE.py:FUNCTION for your own (default: all six)")
    add("--evaluations", type=int, metavar="N", help="for each run (default: the paper's, by the scenario's size)")
    add("--workers", type=int, metavar="N", help="local processes (default: 1)")
    add("--resume", action="store_true", help="keep the finished runs in DIR")
