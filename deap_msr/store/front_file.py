"""front.json and front.csv."""

import json
import math
import os
from collections.abc import Container, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from deap_msr.errors import InputError, located, shown
from deap_msr.files.documents import Fields, json_value, read_json
from deap_msr.files.sheets import csv_text
from deap_msr.files.text import label, printable
from deap_msr.model.audit import ClaimedPlan, ClaimedRoute, ClaimedStop, ClaimedTurn, audit
from deap_msr.model.objectives import PAPERS_OBJECTIVES
from deap_msr.model.plan import Front, Plan, Route, Unserved
from deap_msr.model.scenario import Scenario
from deap_msr.model.triage import late_stops
from deap_msr.model.units import METRIC, units_named, whole_number
from deap_msr.store.scenario_document import scenario_document
from deap_msr.store.scenario_file import parse_scenario
from deap_msr.store.scenario_keys import NEWEST_FORMAT, POSITION_KEYS, VESSEL_KEYS
from deap_msr.store.values import duration, objective_names, place, position_of, those_set

CUSTOMISED_FORMAT = 2
"""The first that holds a plan's fitness and genes."""


def json_text(document: Mapping[str, Any]) -> str:
    """One line for each key, and for each item of a list: readable, and quick to write."""

    def value(content: object) -> str:
        if isinstance(content, list) and content:
            return "[\n  " + ",\n  ".join(map(encode, content)) + "\n ]"
        return encode(content)

    encode = json.JSONEncoder(allow_nan=False, default=json_value).encode
    return "{\n" + ",\n".join(f" {encode(key)}: {value(content)}" for key, content in document.items()) + "\n}\n"


def front_document(front: Front, scenario_format: int | None = None) -> dict[str, Any]:
    """`scenario_format` is that of its scenario's document, which is slow to make for that alone."""
    scenario_format = scenario_format or scenario_document(front.scenario)["format"]
    is_customised, aims = any(plan.fitness or plan.genes for plan in front.plans), front.scenario.objectives
    return {
        "format": max(scenario_format, CUSTOMISED_FORMAT if is_customised else 1),
        "algorithm": front.algorithm,
        "seed": front.seed,
        "evaluations": front.evaluations,
        "seconds": front.seconds,
        "interrupted": front.interrupted,
        "recommended": front.recommended,
        **those_set(minimised=None if aims == PAPERS_OBJECTIVES else list(aims)),
        **those_set(units=front.scenario.units.name * front.scenario.units.nautical, changes=list(front.changes)),
        **those_set(originals={name: dict(own) for name, own in front.originals.items()} or None),
        **those_set(added=list(front.added)),
        "plans": [_plan_document(front.scenario, plan) for plan in front.plans],
    }


def _plan_document(scenario: Scenario, plan: Plan) -> dict[str, Any]:
    late = late_stops(scenario, plan)
    routes, unserved = (
        [_route_document(scenario, route, late) for route in plan.routes],
        [entry._asdict() for entry in plan.unserved],
    )
    return {"objectives": dict(plan.objectives), "routes": routes, "unserved": unserved} | those_set(
        success=dict(plan.success) or None, fitness=list(plan.fitness), genes=dict(plan.genes) or None
    )


def _route_document(scenario: Scenario, route: Route, late: Container[str]) -> dict[str, Any]:
    first, second = route.stops[0].position._fields if route.stops else ("", "")
    stops = [
        {"vessel": vessel, first: position[0], second: position[1], "arrival": arrival}
        for vessel, position, arrival in route.stops
    ]
    for stop in stops if late else ():
        stop |= {"late": True} if stop["vessel"] in late else {}
    for stop, pattern in zip(stops, route.patterns, strict=False):
        stop |= those_set(pattern=[point._asdict() for point in pattern] or None)
    uav, document = scenario.uav_by_id[route.uav], dict[str, Any](uav=route.uav)
    if uav.sorties > 1 or scenario.allow_wait:
        document["launch"] = route.launch
    document |= {"distance": route.distance, "landing": route.landing, "stops": stops}
    for owner, turns in zip([*stops, document], route.vias, strict=False):
        if turns:
            owner["via_home" if owner is document else "via"] = [turn._asdict() for turn in turns]
    if route.holds:
        flown = [
            entry for stop in document["stops"] for entry in (*stop.get("via", ()), stop, *stop.get("pattern", ()))
        ]
        for entry, hours in zip([*flown, *document.get("via_home", ())], route.holds, strict=True):
            entry |= those_set(hold=hours or None)
    return document | those_set(lands=route.lands and route.lands._asdict())


def front_csv(front: Front) -> str:
    table = front.plan_table()
    columns = list(table[0])
    return csv_text(columns, ([row.get(column) for column in columns] for row in table))


def load_front(folder: str | os.PathLike[str]) -> Front:
    """The result saved in `folder`, or in its front.json. Every plan is measured again; an invalid one is an error."""
    folder = Path(folder)
    path = folder if folder.is_file() else folder / "front.json"
    with located(path):
        fields = Fields(read_json(path))
    with located(path.with_name("scenario.json")):
        scenario = parse_scenario(read_json(path.with_name("scenario.json")), "scenario", path.parent)
    with located(path):
        scenario, plans = replace(scenario, units=fields.optional("units", units_named, METRIC)), []
        for number, claimed in enumerate(claimed_plans(fields, scenario), 1):
            plan, faults = audit(scenario, claimed)
            if plan is None or faults:
                raise InputError(f"plan {number} is not valid: {faults[0]}. `deap-msr check` lists every violation")
            plans.append(plan)
        count = partial(whole_number, least=0)
        return Front(
            scenario,
            tuple(plans),
            fields.optional("recommended", partial(whole_number, least=1, most=len(plans)), 1),
            fields.optional("algorithm", label, "unknown"),
            fields.optional("seed", count, 0),
            fields.optional("evaluations", count, 0),
            fields.optional("seconds", _measure, 0.0),
            fields.optional("interrupted", bool, False),
            changes=tuple(fields.each("changes", _sentence)),
            originals=fields.optional("originals", _originals, dict[str, Any]()),
            added=tuple(fields.each("added", _sentence)),
        )


def _originals(value: object) -> dict[str, dict[str, float]]:
    def numbers(entry: object) -> dict[str, float]:
        own = Fields(entry, VESSEL_KEYS)
        return {key: own.required(key, _measure) for key in own.values}

    fields = Fields(value)
    return {name: fields.required(name, numbers) for name in fields.values}


def with_aims_of(top: Fields, scenario: Scenario) -> Scenario:
    """A front says what it minimised, which the scenario that a person checks it against may not."""
    return replace(scenario, objectives=top.optional("minimised", objective_names, scenario.objectives))


def claimed_plans(top: Fields, scenario: Scenario) -> list[ClaimedPlan]:
    """Plans as a file states them. A person's own may leave out objectives, arrivals and stop positions."""
    kind = type(scenario.stations[0].position)

    def turn(value: object) -> ClaimedTurn:
        fields = Fields(value, (*POSITION_KEYS, "hold"))
        return ClaimedTurn(position_of(fields, kind), fields.optional("hold", duration, 0.0))

    def stop(value: object) -> ClaimedStop:
        fields = Fields(value, ("vessel", *POSITION_KEYS, "arrival", "via", "late", "hold", "pattern"))
        placed = any(key in fields for key in POSITION_KEYS)
        position = position_of(fields, kind) if placed else None
        arrival, via = fields.optional("arrival", _measure, None), tuple(fields.each("via", turn))
        hold = fields.optional("hold", duration, 0.0)
        pattern = tuple(fields.each("pattern", turn))
        if "pattern" in fields and not pattern:
            raise InputError("pattern: the list is empty; a search needs at least one position")
        return ClaimedStop(fields.required("vessel", label), position, arrival, via, hold, pattern)

    def route(value: object) -> ClaimedRoute:
        fields = Fields(value, ("uav", "stops", "distance", "landing", "via_home", "launch", "lands"))
        return ClaimedRoute(
            fields.required("uav", label),
            fields.each("stops", stop),
            via_home=tuple(fields.each("via_home", turn)),
            launch=fields.optional("launch", duration, None),
            lands=fields.optional("lands", partial(place, kind), None),
        )

    def unserved(value: object) -> Unserved:
        fields = Fields(value, ("vessel", "reason"))
        return Unserved(fields.required("vessel", label), fields.optional("reason", _sentence, ""))

    def measures(value: object) -> dict[str, float]:
        fields = Fields(value)
        return {name: fields.required(name, _measure) for name in fields.values}

    def plan(value: object) -> ClaimedPlan:
        fields = Fields(value, ("objectives", "routes", "unserved", "success", "fitness", "genes"))
        stated = fields.optional("objectives", measures, None) or {}
        success = fields.optional("success", measures, None) or {}
        segments = fields.optional("genes", Fields, Fields({}))
        genes = {name: tuple(segments.each(name, lambda gene: gene)) for name in segments.values}
        fitness = tuple(fields.each("fitness", _measure))
        routes, left = fields.each("routes", route), fields.each("unserved", unserved)
        return ClaimedPlan(stated, routes, left, fitness, genes, success)

    top.check_format(NEWEST_FORMAT)
    plans = (
        top.each("plans", plan)
        if "routes" not in top
        else [plan({k: v for k, v in top.values.items() if k != "format"})]
    )
    if not plans:
        raise InputError("there are no plans; list at least one under 'plans'")
    return plans


def _measure(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300 or math.isnan(value):
        raise InputError(f"{shown(value)} must be a finite number")
    return float(value)


def _sentence(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{shown(value)} must be text")
    return printable(value)
