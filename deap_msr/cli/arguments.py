"""The command line's grammar. It imports nothing heavy, so that `--help` is instant."""

import argparse
import re
from collections.abc import Sequence

ALGORITHMS = ("memetic", "insga2-mto", "insga2-mto-r", "insga2-mto-i", "nsga2", "nsga2-gls")
SCENARIO_OPTIONS = (
    "station",
    "uavs",
    "contact_range",
    "speed",
    "endurance",
    "vessels",
    "storm",
    "at",
    "within",
    "only",
)
EXAMPLES = "paper-5, paper-10, paper-15, gulf, gulf-fleet"
STATUSES = """exit status: 0 done, 1 check found violations, 2 bad input, 3 plans written but a vessel is unserved,
4 the run failed, 130 interrupted"""


def parse_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "deap-msr", description="Plan multi-UAV maritime search and rescue.", epilog=STATUSES, allow_abbrev=False
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, purpose, describe in (
        ("solve", "find the Pareto set of plans", _solve),
        ("check", "measure plans again and list every violation", _check),
        ("export", "write a plan as missions, map layers or a flight sheet", _export),
        ("study", "compare algorithms as the paper does", _study),
    ):
        describe(commands.add_parser(name, help=purpose, description=purpose, epilog=STATUSES, allow_abbrev=False))
    options = parser.parse_args(_with_negatives_attached(arguments))
    if not options.command and not options.version:
        parser.error("choose a command: solve, check, export or study. Try: deap-msr solve gulf --out gulf")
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
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder for the results")
    parser.add_argument("--no-plots", action="store_true", help="skip the pictures and report.html")
    add = parser.add_argument_group("scenario (these override the file, and can stand in for it)").add_argument
    add("--station", metavar="POSITION", help='like "29-15.6N 089-57.6W" or 29.26,-89.96')
    add("--uavs", type=int, metavar="N", help="the number of UAVs")
    add("--contact-range", metavar="D", help='km, or like "5 nm"')
    add("--speed", metavar="V", help='airspeed in km/h, or like "60 kt"')
    add("--endurance", metavar="T", help='longest time aloft in hours, or like "90 min"')
    add("--vessels", metavar="FILE", help="CSV, TSV, xlsx, GeoJSON, or AIS as CSV or NMEA")
    add(
        "--storm", metavar="FILE", action="append", help="NHC forecast advisory, ATCF best track or HURDAT2; may repeat"
    )
    add("--at", metavar="TIME", help="use the fixes and storm track of this UTC time, like 2020-08-26T12:00")
    add("--within", metavar="D", help="keep only vessels this near a station")
    add("--only", metavar="ID,ID", action="extend", type=lambda text: text.split(","), help="keep only these vessels")
    add = parser.add_argument_group("search").add_argument
    add("--algorithm", default="memetic", metavar="NAME", help=f"{', '.join(ALGORITHMS)} (default: memetic)")
    add("--optimize", metavar="OBJECTIVE", help="minimise only total_distance, mission_time or urgent_time")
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
    add("--plan", type=int, metavar="N", help="default: the recommended plan")
    add("--altitude", default="100", metavar="H", help='metres above the station, or like "400 ft" (default: 100)')
    add("--autopilot", default="ardupilot", type=str.lower, choices=("ardupilot", "px4"), help="default: ardupilot")


def _study(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenarios", nargs="*", metavar="SCENARIO", help="files or examples (default: paper-5 paper-10 paper-15)")
    add("--out", required=True, metavar="DIR", help="the folder for runs, tables and figures")
    add("--runs", type=int, default=20, metavar="N", help="seeds 1 to N (default: 20)")
    add("--algorithms", metavar="NAME,NAME", help="names, or FILE.py:FUNCTION for your own (default: all six)")
    add("--evaluations", type=int, metavar="N", help="for each run (default: the paper's, by the scenario's size)")
    add("--workers", type=int, metavar="N", help="local processes (default: 1)")
    add("--resume", action="store_true", help="keep the finished runs in DIR")
