import pytest
from support import planar, read

SCENARIO = planar((0, 100, {"deadline": 1.5}), (0, -100), speed=100, endurance=3, contact_range=5)


def route(uav, *vessels, **stop):
    return {"uav": uav, "stops": [{"vessel": vessel, **stop} for vessel in vessels]}


def test_a_written_front_passes(cli, fleet_folder):
    outcome = cli("check", "gulf-fleet", fleet_folder / "front.json")
    assert outcome.status == 0 and "valid plans, with up to 1 vessel listed as unserved" in outcome.out


def test_a_persons_own_plan_needs_only_its_routes(cli, write):
    outcome = cli(
        "check", write("s.json", SCENARIO), write("p.json", {"routes": [route("UAV1", "V1"), route("UAV2", "V2")]})
    )
    assert outcome.status == 0 and "total distance 400.0 km, mission time 2 h\n" in outcome.out


@pytest.mark.parametrize(
    "plan, messages",
    [
        (
            {"routes": [route("UAV1", "V2", "V1")]},
            ["reaches V1 at 3 h; its deadline is 1.5 h", "aloft for 4 h; its endurance is 3 h"],
        ),
        (
            {"routes": [route("UAV1", "V1", x=0, y=90, arrival=2)]},
            ["is 10 km from it", "is 0.9, not 2", "V2 is neither visited"],
        ),
        (
            {"routes": [route("UAV1", "V1"), route("UAV1", "V1", "V9"), route("X", "V2")]},
            ["has 2 routes", "visited 2 times", "V9 is not", "X is not"],
        ),
        (
            {"routes": [], "unserved": [{"vessel": "V1"}], "objectives": {"total_distance": 5}},
            ["without a reason", "is 0, not 5"],
        ),
    ],
)
def test_every_violation_is_listed(plan, messages, cli, write):
    outcome = cli("check", write("s.json", SCENARIO), write("p.json", {"plans": [plan]}))
    assert outcome.status == 1
    assert [message for message in messages if message not in outcome.out] == []


def test_a_grounded_uav_is_a_violation(cli, write):
    scenario = write("s.json", SCENARIO | {"wind": {"from": 0, "speed": 100}})
    outcome = cli("check", scenario, write("p.json", {"routes": [route("UAV1", "V1", "V2")]}))
    assert outcome.status == 1 and "UAV1 is grounded" in outcome.out


@pytest.mark.parametrize(
    "front", [{"plans": []}, {"plans": [{"routes": [{"stops": []}]}]}, {"format": 9}, [1], {"plans": 3}]
)
def test_a_malformed_front_is_bad_input(front, cli, write):
    outcome = cli("check", "gulf", write("p.json", front))
    assert outcome.status == 2 and "p.json" in outcome.err


def test_export_refuses_a_front_that_was_edited_past_a_limit(cli, write, fleet_folder, tmp_path):
    write("scenario.json", read(fleet_folder / "scenario.json") | {"contact_range": 1})
    write("front.json", read(fleet_folder / "front.json"))
    outcome = cli("export", tmp_path, "--format", "plan", "--out", "missions")
    assert outcome.status == 2 and "plan 1 is not valid" in outcome.err
