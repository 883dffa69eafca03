"""How good the plans are. Each benchmark yields the rows of one table, header first."""

from argparse import Namespace
from collections.abc import Iterator

import numpy as np
from cases import PAPER, cut, public_instances, reference_front, sea, share, shares_of_union, with_deadlines
from rivals import or_tools, pymoo_nsga2, pyvrp_distance

from deap_msr import load_scenario, solve

Rows = Iterator[list[object]]


def paper(options: Namespace) -> Rows:
    """insga2-mto beside pymoo's NSGA-II, on equal evaluations."""
    yield ["Scenario", "Evaluations", "Share", "pymoo's share", "Seconds", "pymoo's seconds", "Time ratio"]
    for name, evaluations in zip(PAPER, (20_000, 40_000, 60_000), strict=True):
        scenario, reference, runs = load_scenario(name), reference_front(name), []
        for seed in range(1, 11):
            ours = solve(scenario, "insga2-mto", seed=seed, evaluations=evaluations)
            points, seconds = pymoo_nsga2(scenario, evaluations, seed)
            runs.append((share(ours.objectives, reference), share(points, reference), ours.seconds, seconds))
        means = np.mean(runs, axis=0)
        yield [
            name,
            evaluations,
            *(f"{mean:.3f}" for mean in means[:2]),
            *(f"{x:.2f}" for x in (*means[2:], means[2] / means[3])),
        ]


def fronts(options: Namespace) -> Rows:
    """memetic for 5 s against the reference fronts."""
    yield ["Scenario", "Mean share", "Least share"]
    for name in PAPER:
        runs = [solve(load_scenario(name), seed=seed, time_limit=5) for seed in range(1, 6)]
        shares = [share(front.objectives, reference_front(name)) for front in runs]
        yield [name, f"{np.mean(shares):.4f}", f"{min(shares):.4f}"]
    shares = []
    for case in range(1, 7):  # These have no exhaustive front, so longer runs stand in for one.
        scenario = load_scenario(sea(10 if case < 3 else 15, 4, 60, seed=100 + case))
        runs = [
            solve(scenario, seed=seed, time_limit=limit, max_plans=most)
            for seed, limit, most in ((1, 5, 100), (2, 8, 300), (3, 8, 300))
        ]
        shares.append(shares_of_union([front.objectives for front in runs])[0])
    yield ["6 random cases, against the union with two 8 s runs", f"{np.mean(shares):.4f}", f"{min(shares):.4f}"]


def head_start(options: Namespace) -> Rows:
    """memetic on paper-15, in a twenty-fifth of the search time of insga2-mto."""
    yield ["Seed", "insga2-mto's share", "Seconds", "memetic's share", "Seconds"]
    scenario, reference = load_scenario("paper-15"), reference_front("paper-15")
    for seed in range(1, 6):
        slow = solve(scenario, "insga2-mto", seed=seed, evaluations=60_000)
        quick = solve(scenario, seed=seed, time_limit=slow.seconds / 25)
        yield [
            seed,
            *(f"{x:.3f}" for front in (slow, quick) for x in (share(front.objectives, reference), front.seconds)),
        ]


def cuts(options: Namespace) -> Rows:
    """memetic for 5 s against reference fronts cut by a limit."""
    tightnesses = (0.01, 0.1, 0.5)
    yield ["Scenario", "Limit", *(f"At {tightness:.0%} of the range" for tightness in tightnesses)]
    for name in PAPER:
        for axis, limit in ((1, "endurance"), (2, "deadline")):
            cells = []
            for tightness in tightnesses:
                scenario, reference = cut(name, axis, tightness)
                front = solve(scenario, time_limit=5)
                cells.append("unserved" if front.plan().unserved else f"{share(front.objectives, reference):.3f}")
            yield [name, limit, *cells]


def public(options: Namespace) -> Rows:
    """One objective for 30 s on the public instances: gap to the best known."""
    yield ["Instance", "Vessels", "Best known", "Ours", "Gap", "OR-Tools' gap"]
    gaps: dict[str, list[tuple[float, float]]] = {}
    for scenario, objective, best in public_instances(options.instances):
        if options.objective in (None, objective):
            value = solve(scenario, optimize=objective, time_limit=30).plan().objectives[objective]
            # OR-Tools knows no contact ranges, so it is a rival only where there are none.
            rival = or_tools(scenario, 30) / best - 1 if objective == "mission_time" and options.or_tools else np.nan
            gaps.setdefault(objective, []).append((value / best - 1, rival))
            yield [scenario.name, len(scenario.vessels), best, f"{value:.3f}", *map(_percent, gaps[objective][-1])]
    for objective, pairs in gaps.items():
        yield [f"Mean, {objective}", "", "", "", *map(_percent, np.mean(pairs, axis=0))]


def _percent(gap: float) -> str:
    return "" if np.isnan(gap) else f"{round(gap, 4) + 0:.2%}"


def shortest(options: Namespace) -> Rows:
    """The shortest plan of an ordinary front against PyVRP's in equal time, with deadlines on half of the vessels."""
    yield ["Vessels", "Seconds", "Tight endurance", "Middling", "Loose", "Mean"]
    for vessels, uavs, seconds, endurance in ((60, 8, 3, 32), (200, 12, 10, 35), (1000, 25, 20, 40)):
        gaps = []
        for case, looseness in enumerate((1, 2, 4)):
            scenario = load_scenario(with_deadlines(vessels, uavs, endurance * looseness, 400 + case))
            plan = solve(scenario, time_limit=seconds).plan(1)
            ours = np.inf if plan.unserved else plan.objectives["total_distance"]
            gaps.append(ours / pyvrp_distance(scenario, seconds) - 1)
        yield [vessels, seconds, *map(_percent, [*gaps, float(np.mean(gaps))])]
