"""NetCDF by the CF conventions and by common practice, against the flow that the files were made from."""

import numpy as np
import pytest
from forecast_makers import HOURS, LAT, LON, axes, cube, flow, miss, netcdf, parts, read, sampled, window
from scipy.interpolate import RegularGridInterpolator

from deap_msr.errors import InputError

CLOSE = 0.005
WIND = ("eastward_wind", "northward_wind")
CURRENT = ("eastward_sea_water_velocity", "northward_sea_water_velocity")
EARTH = 6371.0


@pytest.fixture
def grid_of(tmp_path):
    def grid_of(variables, kind="wind", asked=None, **options):
        return read(netcdf(tmp_path / "forecast", variables, **options), kind, asked)

    return grid_of


@pytest.mark.parametrize("format", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"])
@pytest.mark.parametrize("unlimited", [None, "time"])
def test_each_format_is_read_whole_and_refused_when_cut(tmp_path, format, unlimited):
    path = netcdf(tmp_path / "forecast", axes() | parts(cube()), format, unlimited)
    assert miss(read(path)) < CLOSE
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(InputError, match="is cut short"):
        read(path)


@pytest.mark.parametrize(
    ("kind", "names"),
    [("wind", names) for names in ("U10M V10M", "uwnd vwnd", "air_u air_v", "uas vas", "x_wind_10m y_wind_10m")]
    + [("wind", "u-component_of_wind_height_above_ground v-component_of_wind_height_above_ground")]
    + [("current", names) for names in ("uo vo", "water_u water_v", "ssu ssv", "u_eastward v_northward")],
)
def test_common_names_are_known_and_not_taken_for_the_other_kind(grid_of, kind, names):
    variables = axes() | parts(cube(), names)
    grid = grid_of(variables, kind)
    assert miss(grid) < CLOSE and grid.sources[0].variables == tuple(names.split())
    with pytest.raises(InputError, match=f"it holds {names.split()[0]}, "):
        grid_of(variables, "current" if kind == "wind" else "wind")


def test_gusts_and_stokes_drift_are_passed_over(grid_of):
    stokes = tuple(f"sea_surface_wave_stokes_drift_{axis}_velocity" for axis in "xy")
    decoys = (
        axes() | parts(2 * cube(), "u v", standard=stokes) | parts(2 * cube(), "ug vg", standard=WIND, long_name="Gust")
    )
    for kind, standard in (("wind", WIND), ("current", CURRENT)):
        assert miss(grid_of(decoys | parts(cube(), "first second", standard=standard), kind)) < CLOSE
        with pytest.raises(InputError, match=f"has no {kind}; it holds u, v, ug, vg"):
            grid_of(decoys, kind)


def test_a_bare_u_and_v_are_taken_with_a_warning(grid_of, caplog):
    assert miss(grid_of(axes() | parts(cube(), "u v"))) < CLOSE
    assert "does not say what u is, so it is taken for the wind" in caplog.text


@pytest.mark.parametrize(
    ("units", "size"),
    [("ms-1", 1), ("meter second-1", 1), ("cm/s", 0.01), ("knots", 0.514444), ("km h-1", 1 / 3.6), ("mph", 0.44704)],
)
def test_units(grid_of, units, size):
    assert miss(grid_of(axes() | parts(cube() / size, units=units))) < CLOSE


@pytest.mark.parametrize(("units", "words"), [("Beaufort", "the unknown units 'Beaufort'"), ("", "no units")])
def test_other_units_are_refused(grid_of, units, words):
    with pytest.raises(InputError, match=f"u10 has {words}.*m/s, cm/s"):
        grid_of(axes() | parts(cube(), units=units))


@pytest.mark.parametrize(("standard", "turn"), [("wind_from_direction", 180), ("wind_to_direction", 0)])
def test_speed_and_direction(grid_of, standard, turn):
    bearing = (np.degrees(np.arctan2(cube().real, cube().imag)) + turn) % 360
    speed = {"a": ("time lat lon", abs(cube()), {"units": "m/s", "standard_name": "wind_speed"})}
    direction = {"b": ("time lat lon", bearing, {"units": "degree", "standard_name": standard})}
    assert miss(grid_of(axes() | speed | direction)) < CLOSE


def test_scaled_integers_with_gaps_on_turned_and_descending_axes(grid_of):
    variables = axes(LAT[::-1], LON[::-1] % 360)
    for name, (_, values, attributes) in parts(cube(LAT[::-1], LON[::-1])).items():
        stored = np.where(LAT[::-1, None] == 46, -30000, np.round((values - 2) * 1000)).astype("i2")
        scaling = {"scale_factor": 0.001, "add_offset": 2.0, "_FillValue": -30000}
        variables[name] = ("lon lat time", stored.T, attributes | scaling)
    grid = grid_of(variables)
    assert sampled(grid, 44.5, -2, 3) == pytest.approx(flow(44.5, -2, 3), abs=CLOSE)
    assert sampled(grid, 46, -2, 3) == pytest.approx(flow(46, -2, 3), abs=0.12)


@pytest.mark.parametrize("lon", [np.arange(0.0, 360), np.sort(LON % 360)])
def test_a_seam_at_longitude_0(grid_of, lon):
    asked = window(lon=0, size=3)
    assert miss(grid_of(axes(lon=lon) | parts(cube(lon=lon)), asked=asked), asked) < CLOSE


@pytest.mark.parametrize(
    ("units", "calendar", "first", "hour"),
    [
        ("Hour since 2026-02-28T00:00:00Z", "proleptic_gregorian", 24, 1),
        ("days since 2024-01-01", "noleap", 2 * 365 + 59, 1 / 24),
        ("days since 2026-01-01", "360_day", 60, 1 / 24),
        ("minutes since 2026-02-28 18:00:00 -6:00", "standard", 0, 60),
        ("hours since 2026-02-28 18", "gregorian", 6, 1),
        ("seconds since 2026-03-01 00:00:00.000 UTC", "standard", 0, 3600),
    ],
)
def test_times(grid_of, units, calendar, first, hour):
    time = {"time": ("time", first + hour * np.array(HOURS, float), {"units": units, "calendar": calendar})}
    assert grid_of(axes() | time | parts(cube())).time.tolist() == [0, 3, 6]


def test_times_without_an_origin_are_refused(grid_of):
    with pytest.raises(InputError, match="has its time in the units 'hours'"):
        grid_of(axes() | {"time": ("time", [0.0, 3, 6], {"units": "hours"})} | parts(cube()))


def test_of_several_runs_the_latest_wins(grid_of):
    run = {"units": "hours since 2026-03-01", "standard_name": "forecast_reference_time"}
    times = {"time": ("time", [0.0, -3], run), "step": ("step", [0.0, 3, 6], {"units": "hours"})}
    grid = grid_of(axes() | times | parts(np.array([cube(), 2 * cube()]), dimensions="time step lat lon"))
    assert miss(grid) < CLOSE and grid.sources[0][2:] == (-3, 6)


@pytest.mark.parametrize(
    ("kind", "name", "values", "units", "factor", "warning"),
    [
        ("wind", "height", [100, 10, 2], "m", 1, ""),
        ("wind", "height", [200, 100, 500], "m", 1 / 1.2, "100 m is scaled"),
        ("wind", "number", [1, 0, 2], "1", 1, "only its control"),
        ("current", "depth", [-9, -0.5, -20], "m", 1, ""),
        ("current", "depth", [90, 15, 20], "m", 1, "depth of 15 m"),
        ("current", "s_rho", [-0.9, -0.1, -0.5], "", 1, ""),
    ],
)
def test_levels_and_members(grid_of, caplog, kind, name, values, units, factor, warning):
    vectors = cube()[:, None] * np.array([0.5, 1, 0.5])[:, None, None]
    variables = parts(vectors, "a b", f"time {name} lat lon", WIND if kind == "wind" else CURRENT)
    grid = grid_of(axes() | {name: (name, np.array(values, float), {"units": units})} | variables, kind)
    assert miss(grid, factor=factor) < CLOSE
    assert warning in caplog.text and bool(warning) == bool(caplog.text)


def test_the_wind_at_10_m_is_preferred_by_name(grid_of):
    assert miss(grid_of(axes() | parts(2 * cube(), "u100 v100", standard=WIND) | parts(cube()))) < CLOSE


@pytest.mark.parametrize("decoy", ["UGRD_10mb", "UGRD_tropopause", "UGRD"])
def test_a_wind_aloft_or_of_no_height_is_passed_over(grid_of, decoy):
    decoys = parts(2 * cube(), f"{decoy} V{decoy[1:]}")
    assert miss(grid_of(axes() | decoys | parts(cube(), "UGRD_10maboveground VGRD_10maboveground"))) < CLOSE


def test_pressure_levels_and_unstructured_meshes_are_refused(grid_of):
    level = {"level": ("level", [1000.0], {"units": "hPa"})}
    with pytest.raises(InputError, match="u is on pressure levels"):
        grid_of(axes() | level | parts(cube()[:, None], "u v", "time level lat lon", WIND))
    nodes = {"lat": ("node", LAT, {}), "lon": ("node", LAT, {})}
    with pytest.raises(InputError, match="unstructured mesh"):
        grid_of(nodes | parts(flow(LAT, LAT), dimensions="node"))


def polar_grid():
    """A stereographic plane that touches the north pole, with 30E straight down; and the flow along its axes."""
    y, x = np.arange(-4000.0, -5000, -25), np.arange(-3300.0, -2200, 25)
    lat = 90 - 2 * np.degrees(np.arctan(np.hypot(x, y[:, None]) / (2 * EARTH)))
    lon = 30 + np.degrees(np.arctan2(x, -y[:, None]))
    return y, x, lat, lon, flow(lat, lon) * np.exp(1j * np.radians(lon - 30))


def test_a_grid_mapping_in_km(grid_of):
    y, x, _, _, vectors = polar_grid()
    mapping = {"grid_mapping_name": "polar_stereographic", "straight_vertical_longitude_from_pole": 30.0}
    mapping |= {"latitude_of_projection_origin": 90.0, "scale_factor_at_projection_origin": 1.0}
    variables = {"y": ("y", y, {"units": "km"}), "x": ("x", x, {"units": "km"})}
    variables["crs"] = ("", np.int32(0), mapping | {"earth_radius": 1000 * EARTH})
    assert miss(grid_of(variables | parts(vectors, "a b", "y x", ("x_wind", "y_wind"), grid_mapping="crs"))) < CLOSE


@pytest.mark.parametrize("is_along_grid", [True, False])
def test_positions_of_each_node(grid_of, is_along_grid):
    _, _, lat, lon, vectors = polar_grid()
    vectors, standard = (vectors, ("x_wind", "y_wind")) if is_along_grid else (flow(lat, lon), WIND)
    positions = {"nav_lat": ("x y", lat.T, {}), "nav_lon": ("x y", lon.T % 360, {})}
    assert miss(grid_of(positions | parts(vectors.T, "a b", "x y", standard))) < CLOSE


def test_wrf(grid_of, caplog):
    _, _, lat, lon, vectors = polar_grid()
    dimensions = "Time south_north west_east"
    variables = {"XLAT": (dimensions, [lat], {}), "XLONG": (dimensions, [lon], {})}
    variables["Times"] = ("Time DateStrLen", np.array([list("2026-03-01_02:00:00")], "S1"), {})
    grid = grid_of(variables | parts(vectors[None], "U10 V10", dimensions, stagger=""))
    assert miss(grid) < CLOSE and grid.time.tolist() == [2] and "does not say" not in caplog.text


def slanted(rows, columns, degrees=30):
    """Cells of about 5 km round 45N 2W."""
    place = 0.045 * (columns - 40 + 1j * (rows[:, None] - 40)) * np.exp(1j * np.radians(degrees))
    return 45 + place.imag, -2 + place.real / np.cos(np.radians(45))


@pytest.mark.parametrize("placed", [("rho", "u", "v"), ("rho",)])
def test_roms_is_averaged_to_its_centres_and_turned_by_its_angle(grid_of, placed):
    centres, turn = np.arange(80.0), np.exp(-1j * np.radians(30))
    faces, variables = centres[:-1] + 0.5, {}
    for name, rows, columns in (("rho", centres, centres), ("u", centres, faces), ("v", faces, centres)):
        (lat, lon), dimensions = slanted(rows, columns), f"eta_{name} xi_{name}"
        if name in placed:
            variables |= {f"lat_{name}": (dimensions, lat, {}), f"lon_{name}": (dimensions, lon, {})}
        if name != "rho":
            vectors = flow(lat, lon) * turn
            zigzag = (-1) ** (columns - 0.5 if name == "u" else rows[:, None] - 0.5)  # It cancels at the centres.
            values = (vectors.real if name == "u" else vectors.imag) + zigzag
            variables[name] = (dimensions, values, {"units": "m/s", "long_name": f"{name}-momentum component"})
    variables["angle"] = ("eta_rho xi_rho", np.full((80, 80), np.radians(30)), {"units": "radians"})
    asked = window(size=0.6)
    assert miss(grid_of(variables, "current", asked), asked) < CLOSE
    for name, count in (("u", 79), ("v", 80)):  # Land, which holds any number.
        water = np.arange(count) < np.full((159 - count, 1), 45)
        variables[f"mask_{name}"] = (f"eta_{name} xi_{name}", water * 1.0, {})
        variables[name][1][~water] = 14.0
    assert grid_of(variables, "current", asked).top_speed < 5.5 * 3.6


@pytest.mark.parametrize("seed", range(20))
def test_a_rough_field_on_a_slanted_grid_is_kept_to_the_tolerance(grid_of, seed):
    random, nodes = np.random.default_rng(seed), np.arange(80.0)
    degrees, size = random.uniform(0, 90), random.choice([0.01, 0.02, 0.1, 0.3])
    lat, lon = slanted(nodes, nodes, degrees)
    vectors = random.normal(0, 2, (80, 80, 2)) @ [1, 1j] * (random.random((80, 80)) < random.choice([0.05, 1]))
    variables = {"lat": ("y x", lat, {}), "lon": ("y x", lon, {})} | parts(vectors, "a b", "y x", WIND)
    grid = grid_of(variables, asked=window(45.01, -2.02, size=size))
    lat, lon = 45.01 + random.uniform(-size, size, 50_000), -2.02 + random.uniform(-size, size, 50_000)
    place = ((lon + 2) * np.cos(np.radians(45)) + 1j * (lat - 45)) * np.exp(-1j * np.radians(degrees)) / 0.045
    in_file = RegularGridInterpolator((nodes, nodes), vectors)((place.imag + 40, place.real + 40))
    assert abs(sampled(grid, lat, lon) - in_file).max() <= 0.3
