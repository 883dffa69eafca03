"""Files of weather in `solve`, `check` and `replan`: the window, `wind_aloft`, and grids and tracks as time goes on."""

import sys

import numpy as np
import pytest
from support import planar, read

from deap_msr import Front, InputError, load_scenario, replan, save, solve
from deap_msr.inputs.news.flying_on import News, flown_on
from deap_msr.inputs.weather.reach import needed_extent, wanted_extent
from deap_msr.model.flight import plan_of
from deap_msr.model.geometry import line
from deap_msr.planner.checkpoint import digest
from deap_msr.planner.settings import default_evaluations
from deap_msr.store.scenario_document import scenario_document

START = "2024-03-01T00:00:00Z"
BUOY = {"object": "buoy", "contact_range": 50}


@pytest.fixture
def grid(tmp_path):
    """Saves a grid whose flow goes east at a speed that is a function of the time."""

    def saved(name, speed, time=(0, 100), y=(0,), x=(0,)):
        east = np.array([speed(hours) for hours in time], float)[:, None, None] * np.ones((len(y), len(x)))
        np.savez(tmp_path / name, time=time, y=y, x=x, east=east, north=0 * east)
        return tmp_path / name

    return saved


@pytest.fixture
def forecast(tmp_path):
    """Five days of a westerly of 5 m/s and a current of 0.5 m/s to the north, in mid-Atlantic."""
    netcdf = pytest.importorskip("netCDF4")
    with netcdf.Dataset(tmp_path / "forecast.nc", "w") as file:
        axes = {"time": np.arange(0, 121, 6), "lat": np.arange(20, 41), "lon": np.arange(-55, -24)}
        units = ("hours since 2024-03-01", "degrees_north", "degrees_east")
        for (name, values), unit in zip(axes.items(), units, strict=True):
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", name)[:] = values
            file[name].units = unit
        for name, value in {"u10": 5, "v10": 0, "uo": 0, "vo": 0.5}.items():
            file.createVariable(name, "f4", tuple(axes))[:] = value
            file[name].units = "m s-1"
    return tmp_path / "forecast.nc"


def at_sea(*vessels, **more):
    entries = [{"id": f"V{n}", "lat": 30.5, "lon": -40, **own} for n, own in enumerate(vessels or [{}], 1)]
    fleet = {"station": {"lat": 30, "lon": -40}, "uavs": 1, "speed": 100, "endurance": 4}
    return {"start": START, **fleet, "vessels": entries, **more}


def planned(document, **options):
    return unflown(load_scenario(document, **options))


def unflown(scenario):
    """A front whose UAVs stay at home, which needs no search."""
    return Front(scenario, (plan_of(scenario, [], ()),), 1, "memetic", 1, 0, 0.0)


def after(front, **news):
    return flown_on(front, front.plan(), News(**news)).scenario


def test_the_window_needs_what_can_be_reached_and_wants_the_fleets_range():
    scenario = load_scenario(planar((100, 0), (0, -50, {**BUOY, "seen": -5}), (900, 0), speed=100, endurance=4))
    assert needed_extent(scenario, "wind") == pytest.approx((-50, 0, 0, 100, 0, 2))
    assert needed_extent(scenario, "current") == pytest.approx((-50, -50, 0, 0, 0, 2))
    south, north, west, east, begin, end = wanted_extent(scenario)
    assert min(-south, north, -west, east) > 300
    assert (east < 900, begin, end) == (True, -5, 48)


def test_a_window_across_180_is_narrow():
    scenario = load_scenario(at_sea({"lon": 179.5}, station={"lat": 30, "lon": -179.5}))
    assert needed_extent(scenario, "wind")[2:4] == pytest.approx((179.5, 180.5))


def test_a_forecast_is_read_from_an_option_or_beside_the_scenario(forecast, write):
    scenario = load_scenario(at_sea(), wind=forecast)
    assert (scenario.wind.top_speed, scenario.wind_aloft) == (pytest.approx(18), 1.2)
    assert load_scenario(write("case.json", at_sea(wind={"file": "forecast.nc"}, name="scenario"))) == scenario


def test_wind_aloft_comes_and_goes_with_a_forecast_unless_it_is_the_users(forecast, grid):
    stored = scenario_document(load_scenario(at_sea(), wind=str(forecast)))
    assert stored["wind_aloft"] == 1.2
    assert load_scenario(stored, wind="090/10 kt").wind_aloft == 1
    assert load_scenario(stored, wind="090/10 kt", wind_aloft=1.2).wind_aloft == 1.2
    assert load_scenario(stored | {"wind_aloft": 1.5}, wind="090/10 kt").wind_aloft == 1.5
    assert load_scenario(at_sea(wind_aloft=1), wind=forecast).wind_aloft == 1
    assert load_scenario(at_sea(), wind=grid("own.npz", lambda _: 9)).wind_aloft == 1


def test_a_results_grid_is_still_a_wind_at_10_m(forecast, tmp_path):
    save(planned(at_sea(), wind=forecast), tmp_path / "result", plots=False)
    assert load_scenario(at_sea(), wind=next((tmp_path / "result").glob("wind*.npz"))).wind_aloft == 1.2


@pytest.fixture
def stored_wind(forecast, tmp_path):
    save(planned(at_sea(), wind=forecast), tmp_path / "result", plots=False)
    return next((tmp_path / "result").glob("wind*.npz"))


def test_a_results_grid_keeps_its_date(stored_wind):
    assert load_scenario(at_sea(), wind=stored_wind, at="2024-03-01T12:00Z").wind.time[0] == -12
    assert after(planned(at_sea()), after=6, wind=stored_wind).wind.time[0] == -6
    with pytest.raises(InputError, match="its grid runs from 2024-03-01 00:00 UTC .* but 2025-03-01"):
        load_scenario(at_sea(start="2025-03-01T00:00Z"), wind=stored_wind)


def test_a_results_wind_is_no_current(stored_wind):
    with pytest.raises(InputError, match="is the wind of its result, not a current"):
        load_scenario(at_sea(), current=stored_wind)


def test_a_grid_away_from_its_result_draws_a_warning(stored_wind, tmp_path, caplog):
    assert load_scenario(at_sea(), wind=stored_wind.rename(tmp_path / "kept.npz")).wind.time[0] == 0
    assert "its hours count from its result's time 0" in caplog.text


def test_only_the_chosen_vessels_must_be_covered(forecast):
    document = at_sea({}, {"lat": 45}, endurance=None)
    with pytest.raises(InputError, match="--wind: .*forecast.nc: covers"):
        load_scenario(document, wind=forecast)
    assert load_scenario(document, wind=forecast, only="V1").wind


def test_a_current_that_misses_is_refused_only_if_something_drifts(forecast, caplog):
    assert load_scenario(at_sea(), current=forecast, at="2025-01-01T00:00").current is None
    assert "Nothing drifts" in caplog.text
    with pytest.raises(InputError, match="the current is needed"):
        load_scenario(at_sea(BUOY), current=forecast, at="2025-01-01T00:00")


def test_a_fix_before_the_first_step_draws_a_warning(forecast, caplog):
    buoy = load_scenario(at_sea({**BUOY, "seen": -10}), current=forecast).vessels[0]
    assert "after the fix of V1" in caplog.text
    assert line(buoy.position, buoy.track.position_at(0))[0] == pytest.approx(18, abs=0.1)


@pytest.mark.parametrize("name", ["gfs.grb", "data/gfs.grb2", "forecasts/today", "today", "2024/03.nc", "own.npz"])
def test_a_mistyped_name_is_a_missing_file(name):
    with pytest.raises(InputError, match="^--wind: .*there is no such file"):
        load_scenario(at_sea(), wind=name)


def test_a_forecast_needs_lat_lon_and_a_speed(forecast):
    with pytest.raises(InputError, match="a forecast has lat/lon but the station has x/y"):
        load_scenario(planar((3, 4), speed=50), wind=forecast)
    with pytest.raises(InputError, match="needs a speed"):
        load_scenario(at_sea(speed=None, endurance=None), wind=forecast)


@pytest.mark.parametrize(
    "axes, is_refused",
    [({"x": (200, 300)}, True), ({"x": (-9, 50)}, False), ({"time": (20, 22)}, True), ({"time": (0, 1)}, False)],
)
def test_a_users_grid_that_misses_the_flight(axes, is_refused, grid, caplog):
    document = planar((100, 0), speed=100, wind={"file": grid("own.npz", lambda _: 9, **axes)})
    if is_refused:
        with pytest.raises(InputError, match="wind: its grid .* is needed"):
            load_scenario(document)
    else:
        assert load_scenario(document).wind
        assert "is needed" in caplog.text


def test_check_reads_the_forecast_and_replan_needs_it_no_more(forecast, cli, write, monkeypatch):
    case = write("case.json", at_sea(BUOY, wind={"file": "forecast.nc"}, current={"file": "forecast.nc"}))
    quick = ("--evaluations", 50, "--no-plots")
    assert cli("solve", case, "--out", "first", *quick).status == 0
    assert cli("solve", case, "--out", "first", "--resume", *quick).status == 0
    assert cli("check", case, "first").status == 0
    forecast.unlink()
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    assert cli("replan", "first", "--after", "1 min", "--max-wind", 90, "--out", "second", *quick).status == 0
    assert cli("check", "second/scenario.json", "second").status == 0
    assert [read("second/scenario.json")[key] for key in ("wind_aloft", "max_wind")] == [1.2, 90]
    late = cli("replan", "second", "--after", 80, "--missed", "V1", "--out", "third", *quick)
    assert (late.status, "its grid runs from" in late.err) == (2, True)
    write("news.csv", "id,lat,lon\nfar,30,-26\n")
    write("fleet.csv", "id,endurance\nUAV1,40\n")
    far = cli("replan", "first", "--after", 0, "--vessels", "news.csv", "--fleet", "fleet.csv", "--out", "third")
    assert (far.status, "its grid covers" in far.err) == (2, True)


def test_a_later_time_0_moves_grids_and_tracks(grid, tmp_path):
    document = planar((10, 0, BUOY), speed=100, start=START)
    save(planned(document, current=grid("own.npz", lambda hours: hours / 10)), tmp_path / "first", plots=False)
    later = load_scenario(tmp_path / "first" / "scenario.json", at="2024-03-02T06:00")
    assert later.current.at(0.0, np.zeros((1, 2))) == pytest.approx(3)
    for hours in (0, 40):  # The first track ended at 18.
        assert later.vessels[0].track.position_at(hours) == pytest.approx((10 + (30 + hours) ** 2 / 20, 0), abs=0.1)


def test_the_digest_knows_the_grid(grid):
    winds = [grid(f"{speed}.npz", lambda _, speed=speed: speed) for speed in (8, 9)]
    assert len({digest(load_scenario(planar((3, 4), speed=50), wind=wind)) for wind in winds}) == 2


def test_chained_replans_drift_on_without_a_jump(grid):
    front = planned(planar((10, 0, BUOY), speed=100), current=grid("own.npz", lambda hours: hours / 10))
    for hours in (20, 40):
        old, front = front.scenario.vessels[0], unflown(after(front, after=20))
        new = front.scenario.vessels[0]
        assert (*new.track.position_at(0), new.error(0)) == pytest.approx((*old.track.position_at(20), old.error(20)))
        assert new.track.position_at(45) == pytest.approx((10 + (hours + 45) ** 2 / 20, 0), abs=0.1)
        assert new.error(45) == pytest.approx(old.error(20) * (hours + 45) / hours, rel=0.01)


def test_new_weather_acts_from_now_on(grid):
    front = planned(planar((10, 0, BUOY), speed=100), current=grid("old.npz", lambda hours: hours / 10))
    for current in (grid("new.npz", lambda _: -2), "270/2 km/h"):
        buoy = after(front, after=10, current=current).vessels[0]
        assert buoy.track.position_at(3) == pytest.approx((10 + 5 - 6, 0), abs=0.05)
        assert buoy.error(0) == pytest.approx(front.scenario.vessels[0].error(10))


def test_a_stranding_comes_into_view_and_lasts():
    off_portugal = at_sea({**BUOY, "lat": 40.5, "lon": -9.5}, station={"lat": 40.5, "lon": -9})
    front = planned(off_portugal, current="090/2 km/h")
    assert front.scenario.vessels[0].motion  # The shore is about 60 km off.
    second = unflown(after(front, after=15))
    shore = second.scenario.vessels[0].waypoints[-1]
    assert (shore.time, shore.position.lon) == (pytest.approx(15, abs=2), pytest.approx(-8.79, abs=0.03))
    ebb = after(second, after=20, current="270/2 km/h").vessels[0]
    assert line(ebb.track.position_at(9), shore.position)[0] < 0.01


@pytest.mark.parametrize(
    "news, expected",
    [
        ({}, (10, 30)),
        ({"vessels": [{"id": "V1", "x": 5, "y": 5}]}, (5, 5)),
        ({"vessels": [{"id": "V1", "course": 90, "speed": "3 km/h"}]}, (16, 10)),
        ({"at_rest": True}, (10, 0)),
    ],
)
def test_news_replaces_a_track(news, expected):
    track = [{"time": 0, "x": 10, "y": 0}, {"time": 10, "x": 10, "y": 100}]
    front = planned(planar(speed=100, vessels=[{"id": "V1", "track": track}]))
    assert after(front, after=1, **news).vessels[0].track.position_at(2) == pytest.approx(expected)


def test_an_objects_own_track_is_not_drifted_on(grid):
    track = [{"time": 0, "x": 10, "y": 0, "error": 0}, {"time": 10, "x": 10, "y": 30, "error": 1}]
    current = {"file": grid("own.npz", lambda _: 2)}
    front = planned(planar(speed=100, current=current, vessels=[{"id": "V1", "track": track, **BUOY}]))
    assert after(front, after=1).vessels[0].track.position_at(30) == (10, 30)


def test_a_wind_aloft_that_outruns_an_airborne_uav_is_refused(grid):
    front = solve(load_scenario(planar((100, 0), speed=100, uavs=1)), evaluations=50)
    strong = grid("own.npz", lambda _: 80)
    assert after(front, after=0.5, wind=strong).wind
    for wind in (strong, "270/80 km/h"):
        with pytest.raises(InputError, match="UAV1 cannot be planned home in a wind of 104 km/h"):
            replan(front, after=0.5, wind=wind, wind_aloft=1.3)


def test_fleet_news_gives_a_max_wind(write):
    news = write("fleet.csv", "UAV,Max wind (kt)\nUAV2,20\n")
    fleet = after(planned(planar((100, 0), speed=100, max_wind=50)), after=0, fleet=news).fleet
    assert [uav.max_wind for uav in fleet] == pytest.approx([50, 37.04])


def test_a_storms_wind_is_made_again_before_it_runs_out():
    track = [{"time": hours, "x": 900, "y": 5 * hours, "radius": 100, "peak_wind": 100} for hours in (0, 120)]
    front = planned(planar((10, 0), speed=100, endurance=2, storms=[{"track": track}]), storm_wind=True)
    assert after(front, after=2).wind == front.scenario.wind.after(2)
    assert after(front, after=30).wind.time[-1] == 48


def test_a_grid_has_a_smaller_default_budget(grid):
    wind, document = grid("own.npz", lambda _: 30), planar((3, 4), speed=50)
    cases = [{}, {"wind": wind}, {"wind": wind, "max_wind": 20}]
    budgets = [default_evaluations(8, True, load_scenario(document, **case)) for case in cases]
    assert budgets == [8000, 4000, 2000]
