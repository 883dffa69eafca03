"""How long a plan keeps people waiting, whether or not that is an aim."""

from deap_msr.model.clock import elapsed
from deap_msr.model.objectives import TOTAL_DISTANCE, WAITING
from deap_msr.model.plan import Plan, first_stops
from deap_msr.model.scenario import Scenario


def show_waits(scenario: Scenario, plan: Plan) -> str:
    """Empty if no vessel is served."""
    stops = first_stops(plan.routes).values()
    if not stops:
        return ""
    last = max(stops, key=lambda stop: stop.arrival)
    mean, worst = elapsed(scenario, WAITING.of_plan(scenario, plan.routes)), elapsed(scenario, last.arrival)
    weighted = " (weighted)" if len(set(scenario.weights.values())) > 1 else ""
    left_out = " Unserved vessels are not counted." if plan.unserved else ""
    if plan.unserved and WAITING.name in scenario.objectives:
        left_out += " Serving the most comes before short waits: give a vessel a deadline to bring it forward."
    return f"Mean wait {mean}{weighted}, worst wait {worst} ({last.vessel}).{left_out}"


def waiting_hint(scenario: Scenario) -> str:
    """Empty unless lives are at stake, and the waits are no aim."""
    has_people = any(vessel.persons or vessel.is_person for vessel in scenario.vessels)
    if WAITING.name in scenario.objectives or not (has_people or scenario.urgent_ids):
        return ""
    speed = "" if scenario.has_speed else "a --speed and "
    return f"To make short waits an aim, give {speed}--objectives {WAITING.name},{TOTAL_DISTANCE.name}."
