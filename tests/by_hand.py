"""Plans that are stated, not searched for, so that their figures can be worked by hand."""

from support import planar

from deap_msr import load_scenario
from deap_msr.files.documents import Fields
from deap_msr.model.audit import audit
from deap_msr.model.plan import Front
from deap_msr.store.front_file import claimed_plans


def sortie(uav, *stops, **keys):
    """A stop is a vessel's id, or its entry in a front file."""
    return {"uav": uav, "stops": [{"vessel": stop} if isinstance(stop, str) else stop for stop in stops], **keys}


def stated(document, *plans):
    """A front of valid plans. Each is a list of sorties, and the vessels that it leaves out are unserved."""
    scenario, entries = load_scenario(document), []
    for routes in plans:
        served = {stop["vessel"] for route in routes for stop in route["stops"]}
        unserved = [{"vessel": name, "reason": "left out"} for name in scenario.vessel_by_id if name not in served]
        entries.append({"routes": routes, "unserved": unserved})
    audits = [audit(scenario, claimed_plans(Fields(entry), scenario)[0]) for entry in entries]
    assert [faults for _, faults in audits] == [[]] * len(plans)
    return Front(scenario, tuple(plan for plan, _ in audits), 1, "hand", 1, 0, 0.0)


def two_sorties():
    """UAV1 holds at V1 and lands at 3 h. It waits half an hour past its turnaround, and lands again at 5.5 h."""
    times = {"climb": 0.1, "descent": 0.2, "on_scene": 0.2, "endurance": 3.1, "start": "2025-01-01T06:00Z"}
    document = planar((0, 100), (50, 0), speed=100, sorties=2, allow_wait=True, **times)
    return stated(document, [sortie("UAV1", {"vessel": "V1", "hold": 0.5}), sortie("UAV1", "V2", launch=4)])
