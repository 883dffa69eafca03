"""The command line's grammar. It imports nothing heavy, so that `--help` is instant."""

import argparse
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from deap_msr.export.boards import BOARDS
from deap_msr.model.airframes import AIRFRAMES
from deap_msr.model.objectives import OBJECTIVES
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
_ID_LIST: dict[str, Any] = {"metavar": "ID,ID", "action": "extend", "type": lambda text: text.split(",")}
_TIMES = 'now, 12:00, 2020-08-26T12:00 or "261200Z AUG 20" (default: the newest fix or storm report)'
STATUSES = """exit status: 0 done, 1 check found violations, 2 bad input, 3 plans written but a vessel is unserved or
late, 4 the run failed, 130 interrupted"""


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
        describe(commands.add_parser(name, help=purpose, description=purpose, epilog=STATUSES, allow_abbrev=False))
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
    parser.add_argument("scenario", nargs="?", metavar="SCENARIO", help=f"a JSON file, or an example: {EXAMPLES}")
    add = parser.add_argument_group("scenario (these override the file, and can stand in for it)").add_argument
    add("--station", metavar="POSITION", help='like "29-15.6N 089-57.6W" or 29.26,-89.96')
    for key in OPTION_KEYS.values():
        if key.name not in WEATHER_KEYS:
            _key(add, key)
    add("--at", metavar="TIME", help=f"time 0 in UTC: {_TIMES}")
    add("--only", **_ID_LIST, help="keep only these vessels")
    _world(add)
    _weather(parser, "1.2 with a forecast or --storm-wind, else 1")
    _search_and_output(parser)


def _replan(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", metavar="DIR", help="a folder that solve or replan wrote")
    add = parser.add_argument_group("what has happened").add_argument
    add("--plan", metavar="N", help="the plan that is being flown, by number or name (default: the recommended one)")
    add("--at", metavar="TIME", help=f"the new time 0 in UTC: {_TIMES}")
    add("--after", metavar="T", help='the new time 0 as the time flown, like "90 min"')
    add("--served", **_ID_LIST, help="vessels that need no UAV any more; only this closes a search")
    add("--missed", **_ID_LIST, help="vessels that still need one")
    add("--lost", metavar="UAV,UAV", action="extend", type=_ID_LIST["type"], help="UAVs that leave the fleet")
    add("--fleet", metavar="FILE", help="news of UAVs: positions, endurance left, other stations, new ones")
    add("--drop-added", action="store_true", help="go on without the objectives and constraints added in Python")
    for name in REPLAN_KEYS:
        _key(add, replace(OPTION_KEYS[name], default=None))  # Each is as in the plan, unless it is given.
    _world(add)
    _weather(parser, "as in the plan, or as a new wind has it")
    _search_and_output(parser)


def _key(add: Callable[..., object], key: Key) -> None:
    if key.kind is kinds.BOOLEAN:
        add(key.flag, action="store_true", help=key.option_help)
    else:
        add(key.flag, type=key.kind.flag_type, metavar=key.kind.metavar, help=key.option_help)


def _world(add: Callable[..., object]) -> None:
    add("--vessels", metavar="FILE", help="a list or log: CSV, xlsx, JSON, GeoJSON, GPX, KML or NMEA; - for a pipe")
    add("--encoding", metavar="NAME", help="of that file, if it is not Unicode: cp1251, gbk, ...")
    add("--within", metavar="D", help="take only vessels this near a station")
    add("--at-rest", action="store_true", help="take every vessel to stay where it was seen")
    add(
        "--no-fly",
        metavar="FILE",
        action="append",
        help="airspace to keep out of: GeoJSON, KML, OpenAir and more; may repeat",
    )
    add("--units", type=str.lower, choices=("metric", "nautical"), help="for results (default: as you typed them)")


def _weather(parser: argparse.ArgumentParser, usual_aloft: str) -> None:
    add, aloft = parser.add_argument_group("weather and storms").add_argument, TOP_KEYS["wind_aloft"]
    add("--wind", metavar="FROM/V|FILE", help=TOP_KEYS["wind"].help + ': "110/20 kt"; or GRIB, NetCDF or .npz')
    add("--current", metavar="TOWARD/V|FILE", help=TOP_KEYS["current"].help + ': "045/1 kt"; or such a file')
    _key(add, replace(aloft, default=None, help=f"{aloft.help} (default: {usual_aloft})"))
    _key(add, TOP_KEYS["max_wind"])
    add("--storm", metavar="FILE", action="append", help="NHC advisory, JTWC warning, ATCF or HURDAT2; may repeat")
    add("--storm-wind", action="store_true", help="add the storm's own wind, from its radii and its peak")
    add("--avoid", metavar="WINDS", help='keep out of the storm\'s winds of "34 kt", "50 kt" or "64 kt"')
    add("--avoid-margin", metavar="D", help='like "30 nm", or "20 nm + 2 kt" to grow (default: covers 9 cases in 10)')


def _search_and_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--out", required=True, metavar="DIR", help="the folder for the results")
    add("--no-plots", action="store_true", help="skip the pictures and report.html")
    add = parser.add_argument_group("search").add_argument
    add("--algorithm", default="memetic", metavar="NAME", help=f"{', '.join(ALGORITHMS)} (default: memetic)")
    add("--optimize", metavar="OBJECTIVE", help=f"minimise only one of {', '.join(OBJECTIVES)}")
    add("--seed", type=int, default=1, metavar="N", help="default: 1")
    add("--evaluations", type=int, metavar="N", help="stop after N evaluations (default: by the scenario's size)")
    add("--time-limit", type=float, metavar="SECONDS", help="stop after searching this long")
    add("--max-plans", type=int, default=100, metavar="N", help="keep at most N plans (default: 100)")
    add("--workers", type=int, metavar="N", help="local processes (default: 1)")
    add("--resume", action="store_true", help="go on from the checkpoint in DIR")


def _check(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help="a scenario file or an example's name")
    parser.add_argument("front", metavar="FRONT", help="a front.json, or a plan of your own in that form")


def _export(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("result", metavar="DIR", help="a folder that solve wrote")
    add("--format", required=True, choices=("plan", "waypoints", "geojson", "kml", "csv"))
    add("--out", required=True, metavar="FOLDER")
    add("--plan", metavar="N", help="a number, or balanced, shortest, fastest or urgent-first (default: recommended)")
    add("--altitude", metavar="H", help='metres above the station, or like "400 ft" (default: as planned, or 100)')
    add("--autopilot", default="ardupilot", type=str.lower, choices=tuple(BOARDS), help="default: ardupilot")
    add("--airframe", metavar="KIND", help=f"{', '.join(AIRFRAMES)} (default: as planned, or by the airspeed)")
    add("--strict", action="store_true", help="write nothing if a mission breaks a limit or a UAV cannot get home")
    items = ", ".join(f"{board.items} for {name}" for name, board in BOARDS.items())
    points = ", ".join(f"{board.fence_points} for {name}" for name, board in BOARDS.items())
    add("--max-items", type=int, metavar="N", help=f"mission items that the board holds (default: {items})")
    add("--max-fence-points", type=int, metavar="N", help=f"fence points that it holds (default: {points})")
    add("--units", type=str.lower, choices=("metric", "nautical"), help="for the flight sheet (default: the result's)")


def _study(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenarios", nargs="*", metavar="SCENARIO", help="files or examples (default: paper-5 paper-10 paper-15)")
    add("--out", required=True, metavar="DIR", help="the folder for runs, tables and figures")
    add("--runs", type=int, default=20, metavar="N", help="seeds 1 to N (default: 20)")
    add("--algorithms", metavar="NAME,NAME", help="names, or FILE.py:FUNCTION for your own (default: all six)")
    add("--evaluations", type=int, metavar="N", help="for each run (default: the paper's, by the scenario's size)")
    add("--workers", type=int, metavar="N", help="local processes (default: 1)")
    add("--resume", action="store_true", help="keep the finished runs in DIR")
