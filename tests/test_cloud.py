"""Where the particles of a vessel go, against hand figures, random draws and real buoys' published errors."""

import json

import numpy as np
import pytest
from test_drift import GALE, LEE_SHORE, ORIGIN, adrift, field

from deap_msr import load_scenario
from deap_msr.inputs import overrides
from deap_msr.inputs.weather.drifting_on import drifted_on
from deap_msr.inputs.weather.reach import needed_extent, wanted_extent
from deap_msr.model import cloud as clouds
from deap_msr.model.adrift import drifts_with_weather
from deap_msr.model.cloud import cloud_of
from deap_msr.model.drift import DRIFTERS
from deap_msr.model.environment import Wind
from deap_msr.model.geometry import offsets, travel
from deap_msr.model.land import LANDS
from deap_msr.model.sighting import sightings
from deap_msr.model.swarm import steps_between
from deap_msr.store.scenario_document import scenario_document
from deap_msr.store.scenario_file import parse_scenario

EVEN_GALE = field("wind", lambda *_: Wind(290, 55).velocity)
TIDE = field("current", lambda time, _: 2 * np.exp(0.5j * time), time=np.arange(-10.0, 60), geographic=True)
PERSON = {"object": "person", "seen": -3}


def cloud(*vessels, **settings):
    scenario = adrift(*vessels, **settings)
    return cloud_of(scenario, scenario.vessels[0])


def share_held(scenario, time):
    vessel = scenario.vessels[0]
    return (abs(cloud_of(scenario, vessel).at(time)) <= vessel.error(time)).mean()


def positions(scenario, time):
    vessel = scenario.vessels[0]
    strays, datum = cloud_of(scenario, vessel).at(time).astype(complex), vessel.track.positions_at(np.array([time]))
    return travel(datum.repeat(len(strays), axis=0), 90 - np.angle(strays, deg=True), abs(strays))


def test_a_vessel_without_an_object_is_spread_normally():
    radii = abs(cloud(ORIGIN | {"object": None, "position_error": 1, "error_growth": 2, "seen": -1}).at(1))
    assert np.quantile(radii, [0.5, 0.9]) == pytest.approx([5 * 1.1774 / 2.146, 5], rel=0.002)


def test_the_error_of_the_fix_is_normal():
    radii = abs(cloud(ORIGIN | PERSON | {"position_error": 4}, wind=GALE).at(-3))
    assert np.quantile(radii, [0.5, 0.9]) == pytest.approx([4 * 1.1774 / 2.146, 4], rel=0.002)


@pytest.mark.parametrize("age", [6, 12, 24])
def test_a_buoy_strays_as_real_ones_do(age):
    """The km/h are those of real buoys, as docs/drift.md gives them."""
    rates = abs(cloud(ORIGIN).at(age)) / age
    assert np.quantile(rates, [0.25, 0.5, 0.75, 0.9]) == pytest.approx([0.38, 0.68, 1.27, 2.0], rel=0.06)


def test_the_error_of_the_current_changes_with_time():
    buoys = cloud(ORIGIN)
    early, late = buoys.at(6) / 6, buoys.at(12) / 12
    assert 0.45 < np.median(abs(late - early)) / np.median(abs(late)) < 0.6


@pytest.mark.parametrize("current_error", [None, 0, 0.4])
@pytest.mark.parametrize("kind", ["person", "life-raft", "sailboat", "skiff"])
def test_the_error_holds_nine_particles_in_ten(kind, current_error):
    for wind in (GALE, EVEN_GALE):
        scenario = adrift(ORIGIN | {"object": kind, "seen": -2}, wind=wind, endurance=6, current_error=current_error)
        assert [share_held(scenario, time) for time in (0, 4, 6, 30)] == pytest.approx([0.9] * 4, abs=0.012)


def test_leeway_ends_in_two_lobes():
    # In 10 m/s a skiff goes 12.9 cm/s to either side, with a deviation of 2.2 cm/s each way.
    strays = cloud(ORIGIN | {"object": "skiff"}, wind={"from": 180, "speed": 36}, current_error=0).at(10)
    right = strays[strays.real > 0]
    assert len(right) == len(strays) / 2
    assert (right.real.mean(), right.real.std(), right.imag.std()) == pytest.approx((4.644, 0.792, 0.792), rel=0.02)


def test_a_chance_agrees_with_many_random_particles():
    rng, count, (downwind, *sides) = np.random.default_rng(5), 100_000, DRIFTERS["life-raft"]

    def normal():
        return rng.normal(size=count) + 1j * rng.normal(size=count)

    def leeway(slope, offset, deviation):  # In 10 m/s.
        return 0.036 * (10 * slope + offset + deviation * rng.normal(size=count))

    steady, turning, turn = 0.75**0.5 * normal(), 0.25**0.5 * normal(), rng.choice([-1.6, 1.6], count)
    sizes = np.exp(0.65 * np.minimum(2, rng.normal(size=count)))
    sizes *= 2 / np.quantile(abs(steady + turning) * sizes, 0.9)
    blown = leeway(*downwind) - 1j * np.where(rng.random(count) < 0.5, leeway(*sides[0]), leeway(*sides[1]))
    ages, fixes = np.arange(4.0, 8), 1.5 / 2.146 * normal()
    rows = [fixes + age * (blown - blown.mean() + sizes * (steady + turning * age ** (1j * turn))) for age in ages]
    random = clouds.Cloud(ages - 4, np.array(rows, np.complex64))
    own = cloud(ORIGIN | {"object": "life-raft", "seen": -4, "position_error": 1.5}, wind={"from": 270, "speed": 36})
    turns = np.linspace(0, 1, 150)
    for radius, middle in ((4, 0), (9, 0), (7, 3j)):
        spiral = middle + radius * turns**0.5 * np.exp(16j * np.pi * turns**0.5)
        one, other = (-np.expm1(-sightings(each, 0.6, 3 * turns, spiral)).mean() for each in (own, random))
        assert one == pytest.approx(other, abs=0.01)


@pytest.mark.parametrize("wind", [GALE, EVEN_GALE])
@pytest.mark.parametrize("growth", [0.6, 5])
def test_a_stated_growth_is_honoured(wind, growth):
    scenario = adrift(ORIGIN | PERSON | {"error_growth": growth}, wind=wind, endurance=5)
    assert scenario.vessels[0].error(5) == pytest.approx(8 * growth)
    assert share_held(scenario, 5) == pytest.approx(0.9, abs=0.012)


def test_a_stated_growth_is_honoured_where_nothing_would_scatter_it():
    assert share_held(adrift(ORIGIN | {"error_growth": 1}, current_error=0), 5) == pytest.approx(0.9, abs=0.005)


def test_without_growth_the_cloud_keeps_its_size():
    fixed = cloud(ORIGIN | PERSON | {"error_growth": 0, "position_error": 2}, wind=GALE)
    assert fixed.at(100) == pytest.approx(fixed.at(-3))


def test_an_own_track_and_its_errors_serve_over_land_too():
    track = [{"time": 0, "lat": 50.5, "lon": -5.25, "error": 4}, {"time": 4, "lat": 50.4, "lon": -4.5, "error": 1}]
    scenario = adrift(LEE_SHORE | {"track": track}, wind=GALE, endurance=6)
    assert not drifts_with_weather(scenario, scenario.vessels[0])
    assert [share_held(scenario, time) for time in (0, 2, 6)] == pytest.approx([0.9] * 3, abs=0.005)


def test_particles_feel_the_current_where_they_are():
    shear = field("current", lambda _, place: 0.1 * place.imag, y=(-50, 50))
    sheared = cloud(ORIGIN | {"position_error": 3}, current=shear, current_error=0)
    assert sheared.at(10) == pytest.approx(sheared.at(0) + sheared.at(0).imag, abs=1e-4)


def test_an_even_grid_gives_the_closed_form():
    stepped, closed = (cloud(ORIGIN | PERSON | {"position_error": 1}, wind=wind) for wind in (EVEN_GALE, GALE))
    assert abs(stepped.at(10) - closed.at(10)).max() < 0.01


@pytest.mark.parametrize("weather", [{}, {"current": TIDE}])
def test_a_stranded_particle_stays_on_the_shore(weather):
    scenario = adrift(LEE_SHORE | {"seen": -1}, wind=GALE, endurance=10, **weather)
    early, late = positions(scenario, 7.0), positions(scenario, 10.0)
    is_ashore = np.isfinite(LANDS[0].shore_distances(early, 0.005))
    assert is_ashore.mean() > 0.5
    assert (abs(offsets(early, late, True) @ (1, 1j))[is_ashore] < 0.01).mean() > 0.995
    assert LANDS[0].km_inland(late).max() < 0.02


def test_particles_strand_though_the_datum_stays_at_sea_and_none_starts_on_land():
    scenario = adrift({"lat": 50.46, "lon": -5.08, "position_error": 5}, endurance=5)
    assert not scenario.vessels[0].waypoints
    assert max(LANDS[0].km_inland(positions(scenario, time)).max() for time in (0.0, 5.0)) < 0.02


@pytest.mark.parametrize("weather", [{}, {"current": TIDE}])
@pytest.mark.parametrize("place", [{"lat": 50.7, "lon": -5.6}, {"lat": 40, "lon": -40}])
def test_a_replan_finds_each_particle_where_it_was(place, weather):
    before = adrift(place | PERSON | {"position_error": 1}, wind=GALE, endurance=3, **weather)
    document = scenario_document(before) | weather | {"endurance": 7}
    overrides.advance_clock(document, 2.3)
    after = drifted_on(parse_scenario(document, "later"))
    for time in (0.0, 1.7, 3.0):
        gaps = cloud_of(after, after.vessels[0]).at(time - 2.3) - cloud_of(before, before.vessels[0]).at(time)
        assert abs(gaps).max() < 0.005


def test_a_cloud_depends_on_neither_the_id_nor_the_others():
    alone = cloud(LEE_SHORE, wind=GALE, endurance=3)
    clouds._kept.clear()
    among = cloud(LEE_SHORE | {"id": "Other"}, {"lat": 50, "lon": -7}, wind=GALE, endurance=3)
    assert among is not alone and np.array_equal(among.strays, alone.strays)
    assert among.strays.dtype == np.complex64 and among.strays.flags.c_contiguous


def test_clouds_are_kept_in_bounded_memory(monkeypatch):
    monkeypatch.setattr(clouds, "MOST_BYTES", 3_000_000)
    for hours in range(10):
        assert cloud(ORIGIN | {"seen": -hours}) is cloud(ORIGIN | {"seen": -hours})
    assert sum(one.strays.nbytes for one in clouds._kept.values()) <= 3_000_000


@pytest.mark.parametrize("start", [(60, 179.9), (-74, 3), (89.9, 0), (0, 0)])
def test_short_cuts_agree_with_geodesics(start):
    courses, starts = np.arange(0.0, 360, 15), np.full((24, 2), start, float)
    steps = steps_between(starts[0], travel(starts, courses, 50.0), True)
    assert abs(steps - 50j * np.exp(-1j * np.radians(courses))).max() < 0.02


def stored(*vessels, **settings):
    return json.loads(json.dumps(scenario_document(adrift(*vessels, **settings))))


@pytest.mark.parametrize("vessel", [ORIGIN | PERSON, LEE_SHORE])
def test_current_error_acts_on_a_stored_scenario(vessel):
    again = load_scenario(stored(vessel | {"urgent": True}, wind=GALE), current_error="0.2 kt")
    fresh = adrift(vessel | {"urgent": True}, wind=GALE, current_error=0.3704)
    assert again.vessels == fresh.vessels
    assert again.vessels[0].error(2) < 0.8 * adrift(vessel, wind=GALE).vessels[0].error(2)


def test_current_error_keeps_an_own_motion(caplog):
    own = ORIGIN | {"motion": {"course": 10, "speed": 3}, "error_growth": 1}
    kept, grown = load_scenario(stored(own, ORIGIN, wind=GALE), current_error=0.5).vessels
    assert (kept.motion, kept.error_growth, grown.error_growth) == ((10, 3), 1, 0.5)
    assert "--current-error leaves the error of V1" in caplog.text


def test_the_option_for_error_growth_acts_on_objects():
    document = {"station": ORIGIN, "uavs": 1, "speed": 100, "vessels": [{"id": "A", **ORIGIN, **PERSON}]}
    assert load_scenario(document, wind="290/30 kt", error_growth=0.25).vessels[0].error_growth == 0.25


def test_a_list_gives_sweep_widths_and_patterns_and_keywords_fill_in(tmp_path):
    path = tmp_path / "list.csv"
    path.write_text("Name,x,y,Sweep width (nm),Search pattern\nA,1,2,0.3,Expanding square\nB,3,4,,\n")
    first, second = load_scenario(
        vessels=path, station="0,0", uavs=1, speed=100, sweep_width="500 m", pattern="ladder"
    ).vessels
    assert (first.sweep_width, first.pattern) == (pytest.approx(0.5556), "expanding-square")
    assert (second.sweep_width, second.pattern) == (0.5, "ladder")


def test_a_search_needs_weather_for_its_whole_sortie_and_its_whole_error():
    buoy = {"x": 50, "y": 0, "seen": -6}
    plain, searched = adrift(buoy, endurance=4), adrift(buoy, endurance=4, sweep_width=1)
    assert needed_extent(plain, "wind").end == 1
    assert needed_extent(searched, "wind") == pytest.approx((-20, 20, 0, 70, 0, 4))
    assert needed_extent(searched, "current") == pytest.approx((-20, 20, 30, 70, 0, 4))
    assert wanted_extent(searched).east - wanted_extent(plain).east == pytest.approx(2 * 2 * (48 + 6))
    assert wanted_extent(searched).begin == -6
