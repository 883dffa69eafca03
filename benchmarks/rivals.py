"""The same problems in pymoo, OR-Tools and PyVRP. All are for x/y scenarios."""

import math
import time

import numpy as np

from deap_msr import Scenario


def pymoo_nsga2(scenario: Scenario, evaluations: int, seed: int) -> tuple[np.ndarray, float]:
    """Objective rows and seconds of pymoo's NSGA-II on random keys, with a vectorised evaluator."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    centres = np.array([complex(*vessel.position) for vessel in scenario.vessels])
    centres -= complex(*scenario.stations[0].position)
    ranges = np.array([vessel.contact_range for vessel in scenario.vessels])
    urgent = np.array([vessel.id in scenario.urgent_ids for vessel in scenario.vessels])
    fleet = len(scenario.fleet)

    class Rescue(Problem):
        def _evaluate(self, keys: np.ndarray, out: dict, *_: object, **__: object) -> None:
            allocation, priority, turn = np.split(keys, 3, axis=1)
            uav = np.minimum((allocation * fleet).astype(int), fleet - 1)
            order = np.argsort(2 * uav + priority, axis=1)
            uav = np.take_along_axis(uav, order, 1)
            stops = np.take_along_axis(centres + ranges * np.exp(2j * math.pi * turn), order, 1)
            first = np.diff(uav, prepend=-1) != 0
            legs = abs(stops - np.where(first, 0, np.roll(stops, 1, axis=1)))
            flown = legs.cumsum(axis=1)
            arrivals = flown - np.maximum.accumulate(np.where(first, flown - legs, 0), axis=1)
            landings = (arrivals + abs(stops)) * np.roll(first, -1, axis=1)
            out["F"] = np.column_stack([landings.sum(1), landings.max(1), (arrivals * urgent[order]).max(1)])

    problem = Rescue(n_var=3 * len(centres), n_obj=3, xl=0.0, xu=1.0)
    started = time.perf_counter()
    result = minimize(problem, NSGA2(pop_size=100), ("n_eval", evaluations), seed=seed)
    return result.F, time.perf_counter() - started


def or_tools(scenario: Scenario, seconds: float) -> float:
    """The longest route of OR-Tools' guided local search. It has no contact ranges, so it flies to the vessels."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    places = scenario.positions @ (1, 1j)
    gaps = abs(places[:, None] - places)
    fleet = len(scenario.fleet)
    indices = pywrapcp.RoutingIndexManager(len(places), fleet, 0)
    model = pywrapcp.RoutingModel(indices)
    transit = model.RegisterTransitMatrix(np.rint(gaps * 1e6 / gaps.max()).astype(int).tolist())
    model.SetArcCostEvaluatorOfAllVehicles(transit)
    if fleet > 1:
        model.AddDimension(transit, 0, 10**10, True, "flown")
        model.GetDimensionOrDie("flown").SetGlobalSpanCostCoefficient(10)
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromMilliseconds(int(seconds * 1000))
    model.CloseModelWithParameters(settings)
    start = model.ReadAssignmentFromRoutes(_sectors(places, fleet), True)
    solution = model.SolveFromAssignmentWithParameters(start, settings)
    if solution is None:
        return math.inf
    lengths = []
    for uav in range(fleet):
        route = [model.Start(uav)]
        while not model.IsEnd(route[-1]):
            route.append(solution.Value(model.NextVar(route[-1])))
        nodes = [indices.IndexToNode(index) for index in route]
        lengths.append(float(gaps[nodes[:-1], nodes[1:]].sum()))
    return max(lengths)


def _sectors(places: np.ndarray, fleet: int) -> list[list[int]]:
    """A nearest-neighbour route through each of `fleet` sectors. OR-Tools' own first plans are far worse balanced."""
    offsets, routes = places[1:] - places[0], []
    for sector in np.array_split(1 + np.argsort(np.angle(offsets * offsets.mean().conjugate())), fleet):
        left, route = sector.tolist(), [0]
        while left:
            route.append(left.pop(abs(places[left] - places[route[-1]]).argmin()))
        routes.append(route[1:])
    return routes


def pyvrp_distance(scenario: Scenario, seconds: float, seed: int = 1) -> float:
    """The least total distance that PyVRP finds, with one station, equal UAVs, deadlines and an endurance."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    uav, grain = scenario.fleet[0], 1000
    places = np.array([uav.home, *(vessel.position for vessel in scenario.vessels)])
    lengths = np.hypot(*(places[:, None] - places).T)
    # Times are lengths at the airspeed, rounded up so that its plans hold our limits.
    matrix, per_hour = np.ceil(grain * lengths).astype(int), grain * uav.speed
    latest = [int(per_hour * min(vessel.deadline, uav.endurance)) for vessel in scenario.vessels]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(*place) for place in places.tolist()],
        clients=[pyvrp.Client(number, tw_late=due) for number, due in enumerate(latest, 1)],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(len(scenario.fleet), tw_late=int(per_hour * uav.endurance))],
        distance_matrices=[matrix],
        duration_matrices=[matrix],
    )
    result = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False)
    return result.best.distance() / grain if result.is_feasible() else np.nan
