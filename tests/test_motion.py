"""Moving vessels, growing error, reserves, late and airborne starts."""

import moocore
import numpy as np
import pytest
from moving_oracle import MovingCase, datum, random_moving_case
from oracle import displacement, reference_front, share
from support import ALGORITHMS, ROOT, planar, read, solved

from deap_msr import InputError, load_front, load_scenario, save, solve
from deap_msr.model.drift import DRIFTERS
from deap_msr.store.scenario_document import scenario_document


def moving(course, speed, **more):
    return {"motion": {"course": course, "speed": speed}, **more}


def only_stop(document, algorithm="memetic"):
    ((stop,),) = [route.stops for route in solved(document, algorithm, optimize="mission_time").plan().routes]
    return (*stop.position, stop.arrival)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    "vessel, settings, expected",
    [
        ((0, 100, moving(0, 20)), {}, (0, 125, 1.25)),  # A chase closes at 80 km/h.
        ((0, 120, moving(180, 20)), {}, (0, 100, 1)),
        ((0, 80, moving(90, 60)), {}, (60, 80, 1)),  # The 3-4-5 triangle.
        ((0, 60, moving(0, 20, seen=-1)), {}, (0, 100, 1)),
        ((0, 100, moving(0, 20)), {"wind": {"from": 0, "speed": 30}}, (0, 140, 2)),
        ((0, 60, moving(0, 20)), {"uavs": None, "fleet": [{"id": "U", "ready": 1}]}, (0, 100, 2)),
        ((0, 300, moving(180, 200)), {}, (0, 100, 1)),  # Faster than the UAV, but coming its way.
    ],
)
def test_intercepts_by_hand(vessel, settings, expected, algorithm):
    assert only_stop(planar(vessel, speed=100, **settings), algorithm) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    "errors, arrival",
    [({"position_error": 4}, 0.94), ({"error_growth": 4}, 90 / 96), ({"error_growth": 4, "seen": -1}, 94 / 96)],
)
def test_the_error_narrows_the_range(errors, arrival):
    assert only_stop(planar((0, 100, errors), speed=100, contact_range=10))[2] == pytest.approx(arrival, abs=1e-4)


def test_an_error_past_the_range_means_the_datum_and_a_search(cli, write):
    document = planar((0, 100, {"error_growth": 30}), speed=100, contact_range=10)
    assert only_stop(document) == pytest.approx((0, 100, 1))
    assert (
        "May need a search: V1 (error 30.0 km"
        in cli("solve", write("s.json", document), "--out", "o", "--no-plots").out
    )


def test_a_vessel_that_outruns_the_fleet_is_unserved():
    plan = solved(planar((0, 50, moving(0, 120)), (0, -50), speed=100)).plan()
    assert [(name, "outruns the fleet" in reason) for name, reason in plan.unserved] == [("V1", True)]


@pytest.mark.parametrize("reserve, served", [(0.5, True), (0.51, False)])
@pytest.mark.parametrize("ready", [0, 3])
def test_the_reserve_counts_and_the_wait_does_not(reserve, served, ready):
    fleet = [{"id": "U", "ready": ready, "reserve": reserve}]
    plan = solved(planar((0, 100), speed=100, endurance=2.5 + 1e-6, uavs=None, fleet=fleet)).plan()
    assert plan.objectives["mission_time"] == pytest.approx((ready + 2) * served)
    assert served or "1.99 h after its reserve" in plan.unserved[0].reason


def test_an_airborne_uav_always_comes_home():
    fleet = [{"id": "up", "airborne": {"x": 0, "y": -300}}, {"id": "down"}]
    front = solved(planar((0, 40, {"deadline": 1}), speed=100, uavs=None, fleet=fleet))
    assert [(route.uav, len(route.stops), route.landing) for route in front.plan().routes] == [
        ("up", 0, 3),
        ("down", 1, pytest.approx(0.8)),
    ]


def test_a_stranded_uav_gets_no_stops_and_a_warning(cli, write, tmp_path):
    fleet = [{"id": "up", "airborne": {"x": 0, "y": 300}, "endurance": 2}, {"id": "down"}]
    outcome = cli("solve", write("s.json", planar((0, 200), speed=100, uavs=None, fleet=fleet)), "--out", "o")
    assert "up cannot get home within its limits: it RUNS DRY 1 h before the landing" in outcome.err
    assert [len(route.stops) for route in load_front(tmp_path / "o").plan().routes] == [0, 1]
    assert cli("check", "o/scenario.json", "o").status == 1


def test_check_aims_a_bare_stop_at_the_datum_and_misses_no_airborne_uav(cli, write):
    fleet = [{"id": "A"}, {"id": "B", "airborne": {"x": 0, "y": 10}}]
    scenario = write("s.json", planar((0, 100, moving(0, 20)), speed=100, uavs=None, fleet=fleet))
    routes = [{"uav": "A", "stops": [{"vessel": "V1", "arrival": 1.25}]}, {"uav": "B", "stops": []}]
    assert cli("check", scenario, write("p.json", {"routes": routes})).status == 0
    assert "B is airborne, and has no route home" in cli("check", scenario, write("p.json", {"routes": routes[:1]})).out
    routes[0]["stops"] = [{"vessel": "V1", "x": 0, "y": 100}]
    assert "is 20 km from it" in cli("check", scenario, write("p.json", {"routes": routes})).out


@pytest.mark.parametrize("seed", range(60))
def test_random_worlds_give_valid_fronts_that_open_again(seed, tmp_path):
    document = random_moving_case(seed, 1 + seed % 12, fastest=160 if seed % 5 == 0 else 45)
    front = solved(document, ALGORITHMS[seed // 2 % 6], evaluations=250)
    save(front, tmp_path, plots=False)
    assert load_front(tmp_path) == front


@pytest.mark.parametrize("seed", range(30))
def test_tiny_fronts_match_brute_force(seed):
    document = random_moving_case(seed, 4, ranges=False, fastest=20, airborne=False)
    if "wind" in document:
        document["wind"]["speed"] /= 2
    case, front = MovingCase(document), solved(document, evaluations=3000)
    least, rows = case.brute_force()
    assert case.shortfall([entry.vessel for entry in front.plan().unserved]) == least
    assert all((front.objectives <= row * (1 + 1e-5) + 1e-7).all(axis=1).any() for row in rows)
    assert moocore.is_nondominated(np.vstack([front.objectives * (1 + 1e-5) + 1e-7, rows]))[len(front) :].all()


@pytest.mark.parametrize("name", ["moving-10", "detour-10"])
def test_memetic_nears_the_exhaustive_front(name):
    front = solved(read(ROOT / "tests" / "data" / f"{name}.json"), evaluations=3000)
    assert 0.99 < share(front.objectives, reference_front(name)) < 1.002


def drifting(kind, **weather):
    return load_scenario(planar((0, 0, {"object": kind}), speed=100), **weather).vessels[0]


def test_drift_by_hand():
    # 3.52% of 10 m/s less 2.5 cm/s downwind; across, the mean of +3.2 and -4.7 cm/s; and 1 km/h of current.
    raft = drifting("Life raft", wind="180/10 m/s", current="090/1 km/h")
    step = displacement({"x": 0, "y": 0}, datum({"x": 0, "y": 0, "motion": raft.motion._asdict()}, 1))
    assert step == pytest.approx(complex(1 - 0.75 * 0.036, 32.7 * 0.036), abs=1e-5)
    assert drifting("person", wind="090/20 m/s").motion == pytest.approx((270, 19.2 * 0.036))


@pytest.mark.parametrize("wind", [5, 20])
@pytest.mark.parametrize("kind", [kind for kind in DRIFTERS if kind != "buoy"])  # A buoy has no leeway to scatter.
def test_the_error_growth_holds_nine_particles_in_ten(kind, wind):
    rng, (downwind, *sides) = np.random.default_rng(1), DRIFTERS[kind]

    def sample(slope, offset, deviation):
        noise = rng.normal(0, deviation, 4000)
        return ((slope + noise / 20) * wind + offset + noise / 2) * 0.036

    cloud = np.concatenate([sample(*downwind).clip(0) + 1j * sample(*side) for side in sides])
    own_growth = drifting(kind, wind=f"0/{wind} m/s", current_error=0).error_growth
    datum = (downwind.slope * wind + downwind.offset) * 0.036 + 1j * cloud.imag.mean()
    assert 0.88 < (abs(cloud - datum) < own_growth).mean() < 0.92


@pytest.mark.parametrize(
    "vessel, settings, message",
    [
        (moving(0, -3), {}, r"vessels\[0\] \('V1'\): motion: speed: -3 must be 0 or more"),
        (moving(400, 3), {}, "course: 400 must be from 0 to 360"),
        ({"seen": 0.5}, {}, "seen: 0.5 is a fix from the future"),
        ({"object": "life-rift"}, {}, "unknown object 'life-rift'; did you mean 'life-raft'"),
        (moving(0, 3), {"speed": None}, "the motion of 'V1' needs a speed"),
        ({}, {"reserve": 2, "endurance": 2}, "reserve: 2 h must be less than the endurance"),
        ({}, {"start": "soon"}, "start: 'soon' is not a time"),
    ],
)
def test_bad_motion_is_explained(vessel, settings, message):
    with pytest.raises(InputError, match=message):
        load_scenario(planar((1, 1, vessel), **{"speed": 100} | settings))


def test_only_a_run_that_uses_the_new_keys_writes_format_2(tmp_path):
    for settings, expected in (({}, 1), ({"reserve": 0.1}, 2), ({"start": "2020-01-01T00:00"}, 2)):
        save(solve(load_scenario(planar((1, 1), speed=9, **settings)), evaluations=5), tmp_path, plots=False)
        assert read(tmp_path / "scenario.json")["format"] == read(tmp_path / "front.json")["format"] == expected


LOG = "MMSI,BaseDateTime,LAT,LON,SOG,COG\n" + "\n".join(
    f"36600000{n},2024-06-01T{time},28.5,-90,{knots},{course}"
    for n, (time, knots, course) in enumerate(
        [("12:00", 10, 45), ("11:30", 1, 45), ("12:00", 102.3, 360), ("12:00", 10, 360), ("03:00", 10, 45)]
    )
)


def vessel_entries(path, **options):
    document = scenario_document(
        load_scenario(vessels=path, **{"station": "29N 90W", "uavs": 1, "speed": 99} | options)
    )
    keys = ("motion", "seen", "error_growth", "object")
    return document.get("start"), [{key: one[key] for key in keys if key in one} for one in document["vessels"]]


def test_ais_speed_and_course_become_motion(write, caplog):
    assert vessel_entries(write("log.csv", LOG)) == (
        "2024-06-01T12:00:00Z",
        [
            moving(45, 18.52, error_growth=4),
            {"seen": -0.5, "error_growth": 1.852},
            {},
            {"error_growth": 18.52},
            {"seen": -9, "error_growth": 4},
        ],
    )
    assert "too long to reckon ahead: 366000004" in caplog.text
    assert vessel_entries(write("log.csv", LOG), speed=None)[1] == [{}] * 5
    assert vessel_entries(write("log.csv", LOG), at_rest=True)[1] == [{}, {"seen": -0.5}, {}, {}, {"seen": -9}]


@pytest.mark.parametrize("kind, knots, course", [(1, 12.3, 271.5), (18, 12.3, 271.5), (19, 12.3, 271.5), (27, 12, 271)])
def test_nmea_speed_and_course(kind, knots, course, write):
    from pyais import encode_dict

    report = {"type": kind, "mmsi": 366000001, "lat": 28.5, "lon": -90, "speed": knots, "course": course}
    (entry,) = vessel_entries(write("log", "\n".join(encode_dict(report, sentence_type="VDM"))))[1]
    assert entry["motion"] == pytest.approx({"course": course, "speed": knots * 1.852})


def test_a_lists_columns_become_motion(write, caplog):
    rows = "name,lat,lon,Course,{},Time,Object\nA,28,-90,090,{},2024-06-01 11:00,\nB,28,-90,,,2024-06-01 12:00,person"
    for title, cell in (("Speed (kt)", 2), ("speed", "2 kt"), ("SOG", 2), ("speed", 3.704)):
        start, (ship, person) = vessel_entries(write("l.csv", rows.format(title, cell)), current="010/2 km/h")
        assert (start, ship) == ("2024-06-01T12:00:00Z", moving(90, 3.704, seen=-1, error_growth=3.704))
        assert person["motion"] == {"course": 10, "speed": 2}
        assert ("taken as km/h" in caplog.text) == (cell == 3.704)
    with pytest.raises(InputError, match="l.csv: the time of 'B'.* is a fix from the future"):
        vessel_entries(write("l.csv", rows.format("speed", 2)), at="2024-06-01T11:30")
    with pytest.raises(InputError, match="row 2: column 'speed': '-2' must be 0 or more"):
        vessel_entries(write("l.csv", rows.format("speed", -2)))


def test_a_later_start_keeps_fixes_and_tracks_at_their_hours():
    first, later = load_scenario("gulf-moving"), load_scenario("gulf-moving", at="2020-08-26T19:30")
    assert [one.seen - 4.5 for one in first.vessels] == [one.seen for one in later.vessels]
    assert later.storms[0].position == pytest.approx((27.75, -92.6))


def test_workers_give_the_same_moving_plans():
    scenario = load_scenario(random_moving_case(17, 12, areas=True))
    assert solve(scenario, evaluations=300, workers=2).plans == solve(scenario, evaluations=300).plans
