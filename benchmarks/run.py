"""Print the tables of docs/benchmarks.md. Needs the `benchmark` extra: pip install -e ".[benchmark]"."""

import argparse
import tempfile
from pathlib import Path

import custom
import moving
import quality
import release
import rescue
import searches
import speed
import weather
from ablation import ablation
from airspace import airspace
from cliffs import cliffs
from limits import limits

BENCHMARKS = {
    function.__name__.replace("_", "-"): function
    for function in (
        *(speed.growth, speed.ais, airspace, speed.start_up, speed.study_workers, limits),
        *(
            release.equal_time,
            release.third_of_time,
            release.replanning,
            release.long_tour,
            release.first_run,
            quality.shortest,
            cliffs,
        ),
        *(quality.paper, quality.fronts, quality.head_start, quality.cuts, quality.public, ablation),
        *(rescue.waiting, rescue.sorties, rescue.rescue_memory, weather.jet, weather.grid_cost),
        *(searches.patterns, searches.second_search, searches.many_searches),
        *(
            moving.moving_fronts,
            moving.moving_growth,
            moving.step_growth,
            moving.time_limit,
            moving.workers,
            custom.constraint,
            custom.added_objectives,
        ),
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(BENCHMARKS)} (default: all)")
    parser.add_argument("--instances", type=Path, help="the folder of best_known.csv and the public instances")
    parser.add_argument("--scenarios", type=Path, help="a folder with sea-N.json, to use in place of generated cases")
    parser.add_argument("--objective", choices=("total_distance", "mission_time"), help="only those public instances")
    parser.add_argument("--no-or-tools", dest="or_tools", action="store_false", help="skip that rival")
    options = parser.parse_args()
    names = options.names or [name for name in BENCHMARKS if name != "public" or options.instances]
    if unknown := [name for name in names if name not in BENCHMARKS]:
        parser.error(f"unknown benchmark {unknown[0]!r}")
    if "public" in names and not (options.instances and (options.instances / "best_known.csv").is_file()):
        parser.error("public needs --instances, a folder that holds best_known.csv")
    for name in names:
        print(f"\n## {name}: {BENCHMARKS[name].__doc__}\n")
        with tempfile.TemporaryDirectory() as scratch:
            options.scratch = Path(scratch)
            for number, row in enumerate(BENCHMARKS[name](options)):
                print(f"| {' | '.join(map(str, row))} |" + ("\n" + "|---" * len(row) + "|") * (number == 0), flush=True)


if __name__ == "__main__":
    main()
