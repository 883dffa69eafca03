"""GRIB by the rules of the format, against the flow that the files were made from."""

import numpy as np
import pytest
from forecast_makers import (
    LAT,
    LON,
    corners,
    eccodes,
    flow,
    grib,
    message,
    miss,
    parameter,
    positions,
    read,
    sampled,
    saved,
    window,
)

from deap_msr.errors import InputError

EDITIONS = pytest.mark.parametrize("edition", [1, 2])
CLOSE = 0.005


@EDITIONS
@pytest.mark.parametrize("northward", [1, -1])
@pytest.mark.parametrize("eastward", [1, -1])
@pytest.mark.parametrize("by_columns", [0, 1])
def test_every_scanning_mode_gives_the_files_own_nodes(tmp_path, edition, northward, eastward, by_columns):
    change = np.transpose if by_columns else None
    content = grib(edition, LAT[::northward], LON[::eastward], change=change, jPointsAreConsecutive=by_columns)
    grid = read(saved(tmp_path, content))
    assert [axis.tolist() for axis in grid.arrays[:3]] == [[0, 3, 6], [44, 45, 46], [-3, -2, -1]]
    assert miss(grid) < CLOSE


def test_rows_may_run_back_and_forth(tmp_path):
    def change(vectors):
        return np.array([row[:: (-1) ** number] for number, row in enumerate(vectors)])

    assert miss(read(saved(tmp_path, grib(change=change, alternativeRowScanning=1)))) < CLOSE


@pytest.mark.parametrize("packing", ["grid_jpeg", "grid_ccsds", "grid_complex_spatial_differencing"])
def test_packings(tmp_path, packing):
    assert miss(read(saved(tmp_path, grib(packing=packing)))) < CLOSE


@pytest.mark.parametrize(("first", "last"), [(0, 358), (0, 360), (-180, 178), (-180, 180)])
@pytest.mark.parametrize("lon", [-0.5, 179.5, -179.5])
def test_a_global_grid_has_no_seam(tmp_path, first, last, lon):
    asked = window(lon=lon, size=3)
    assert miss(read(saved(tmp_path, grib(lon=np.arange(first, last + 1, 2.0))), asked=asked), asked) < CLOSE


def test_corners_are_trusted_before_increments(tmp_path):
    content = grib(1, lon=np.arange(170.0, 200), jDirectionIncrement=32768 + 1000, iDirectionIncrement=900)
    asked = window(lon=-175)
    assert miss(read(saved(tmp_path, content), asked=asked), asked) < CLOSE


def test_a_grid_that_changes_part_way_keeps_the_nodes_of_both(tmp_path):
    content = grib(hours=[0, 3]) + grib(lat=np.arange(40.5, 50, 2), lon=np.arange(-9.5, 5, 2), hours=[6])
    grid = read(saved(tmp_path, content))
    assert grid.y.tolist() == [44, 44.5, 45, 46] and miss(grid) < CLOSE


def projected(edition, keys, count, turn):
    """`turn` gives the degrees by which the grid's rows are turned left from east."""
    sample = f"regular_ll_sfc_grib{edition}"
    keys = keys | {"resolutionAndComponentFlags": (128 if edition == 1 else 48) + (8 if turn else 0)}
    lat, lon = positions(message(sample, keys, np.zeros(count)))
    vectors = flow(lat, lon) * np.exp(-1j * np.radians(turn(lat, lon) if turn else 0))
    pairs = ((2, vectors.real), (3, vectors.imag))
    return b"".join(message(sample, keys | parameter(edition, "wind", part), values) for part, values in pairs)


def plane(kind, lat, lon, **keys):
    size = {"Nx": 40, "Ny": 30, "DxInMetres": 50_000, "DyInMetres": 50_000, "scanningMode": 64}
    first = {"latitudeOfFirstGridPointInDegrees": lat, "longitudeOfFirstGridPointInDegrees": lon}
    return {"gridType": kind} | size | first | keys


@EDITIONS
@pytest.mark.parametrize("is_along_grid", [True, False])
def test_lambert(tmp_path, edition, is_along_grid):
    keys = plane("lambert", 36.0, 350.0, LoVInDegrees=20, Latin1InDegrees=50, Latin2InDegrees=50)
    keys |= {"LaDInDegrees": 50} if edition == 2 else {}

    def turn(_, lon):
        return -np.sin(np.radians(50)) * ((lon - 20 + 180) % 360 - 180)

    assert miss(read(saved(tmp_path, projected(edition, keys, 1200, turn if is_along_grid else None)))) < 0.02


@pytest.mark.parametrize(("edition", "side"), [(1, 1), (2, 1), (2, -1)])
def test_polar_stereographic(tmp_path, edition, side):
    first = (37.0, 355.0) if side > 0 else (-53.0, 348.0)
    keys = plane("polar_stereographic", *first, orientationOfTheGridInDegrees=20, projectionCentreFlag=64 - 64 * side)
    keys |= {"LaDInDegrees": 60 * side} if edition == 2 else {}
    content, asked = projected(edition, keys, 1200, lambda _, lon: side * (20 - lon)), window(lat=45 * side)
    assert miss(read(saved(tmp_path, content), asked=asked), asked) < 0.02


def test_mercator(tmp_path):
    lat = np.degrees(np.arctan(np.sinh(np.linspace(0.2, 1.4, 25))))
    keys = {key: value for key, value in corners(lat).items() if "Increment" not in key} | {"LaDInDegrees": 20}
    vectors = flow(lat[:, None], LON)
    content = b"".join(
        message("GRIB2", {"gridType": "mercator"} | keys | parameter(2, "wind", part), values)
        for part, values in ((2, vectors.real), (3, vectors.imag))
    )
    assert miss(read(saved(tmp_path, content))) < CLOSE


@EDITIONS
def test_a_rotated_pole(tmp_path, edition):
    pole = {"latitudeOfSouthernPoleInDegrees": -40, "longitudeOfSouthernPoleInDegrees": 25}
    keys = {"gridType": "rotated_ll"} | corners(np.arange(-8.0, 6), np.arange(-26.0, 4)) | pole

    def turn(lat, lon):
        """The grid's columns point at its north pole, at 40N 155W."""
        lat, away, pole_lat = np.radians(lat), np.radians(-155 - lon), np.radians(40)
        return -np.degrees(np.arctan2(np.sin(away), np.cos(lat) * np.tan(pole_lat) - np.sin(lat) * np.cos(away)))

    assert miss(read(saved(tmp_path, projected(edition, keys, 14 * 30, turn)))) < 0.02


@pytest.mark.parametrize("sample", ["regular_gg_sfc_grib1", "reduced_gg_pl_32_grib1", "reduced_gg_pl_48_grib2"])
def test_gaussian_grids(tmp_path, sample):
    handle = eccodes.codes_grib_new_from_samples(sample)
    vectors = flow(*positions(eccodes.codes_get_message(handle)))
    pairs = ((2, vectors.real), (3, vectors.imag))
    content = b"".join(message(sample, parameter(int(sample[-1]), "wind", part), values) for part, values in pairs)
    asked = window(lon=0, size=5)
    assert miss(read(saved(tmp_path, content), asked=asked), asked) < 0.01


def test_spherical_harmonics_are_refused_by_name(tmp_path):
    handle = eccodes.codes_grib_new_from_samples("sh_sfc_grib2")
    for key, value in parameter(2, "wind", 2).items():
        eccodes.codes_set(handle, key, value)
    with pytest.raises(InputError, match="grid of the type sh"):
        read(saved(tmp_path, eccodes.codes_get_message(handle)))


def sections(content):
    found, offset = {}, 16
    while content[offset:] != b"7777":
        length = int.from_bytes(content[offset : offset + 4])
        found[content[offset + 4]], offset = content[offset : offset + length], offset + length
    return found


def test_u_and_v_may_share_a_message_and_its_bitmap(tmp_path):
    def change(vectors):
        return np.where(LON < -7, complex(np.nan, np.nan), vectors)

    content = grib(hours=[0], change=change)
    u, v = sections(content[: len(content) // 2]), sections(content[len(content) // 2 :])
    body = b"".join([*u.values(), v[4], v[5], b"\0\0\0\6\6\xfe", v[7], b"7777"])
    assert miss(read(saved(tmp_path, content[:8] + (16 + len(body)).to_bytes(8) + body))) < CLOSE


def test_headers_and_padding_between_messages_are_skipped(tmp_path):
    content = b"Your GRIB file 7777\r\n" + grib(hours=[0]) + bytes(5000) + grib(1, hours=[3, 6]) + b"\r\r\n\3"
    assert miss(read(saved(tmp_path, content))) < CLOSE


def doubled(vectors):
    return 2 * vectors


@EDITIONS
def test_wind_and_current_are_each_found_at_their_best_level(tmp_path, edition, caplog):
    decoys = [grib(edition, level=100, change=doubled), grib(edition, kind="current", level=30, change=doubled)]
    current = grib(edition, kind="current", level=0, change=lambda vectors: vectors / 10)
    path = saved(tmp_path, b"".join([*decoys, grib(edition), current, *decoys]))
    assert miss(read(path)) < CLOSE and miss(read(path, "current"), factor=0.1) < CLOSE and not caplog.text


def test_a_wind_at_100_m_is_scaled_down(tmp_path, caplog):
    assert miss(read(saved(tmp_path, grib(level=100))), factor=1 / 1.2) < CLOSE
    assert "that at 100 m is scaled to 10 m" in caplog.text


def test_pressure_levels_alone_are_refused(tmp_path):
    with pytest.raises(InputError, match="no wind that can be used: wind u is on a level of the type isobaric"):
        read(saved(tmp_path, grib(level=85000, typeOfFirstFixedSurface=100)))


def test_ecmwf_numbers_are_its_own(tmp_path):
    def field(number, values):
        keys = corners() | {"table2Version": 128, "indicatorOfParameter": number}
        return message("regular_ll_sfc_grib1", keys, values)

    vectors = flow(LAT[:, None], LON)
    decoys = b"".join(field(number, vectors.real + 1) for number in (33, 34, 49, 50))
    path = saved(tmp_path, field(165, vectors.real) + field(166, vectors.imag) + decoys)
    assert miss(read(path)) < CLOSE
    with pytest.raises(InputError, match="has no current; it holds 10 metre U wind component, .*Snow density"):
        read(path, "current")


def test_a_current_without_a_name_is_called_one(tmp_path):
    keys = {"centre": 7, "table2Version": 0}  # ecCodes has no names for this table.
    content = b"".join(
        message("regular_ll_sfc_grib1", corners() | parameter(1, "current", part) | keys, np.ones(11 * 16))
        for part in (2, 3)
    )
    with pytest.raises(InputError, match="has no wind; it holds current u, current v"):
        read(saved(tmp_path, content))


def test_a_maximum_is_no_wind(tmp_path):
    gusts = grib(change=doubled, productDefinitionTemplateNumber=8, typeOfStatisticalProcessing=2)
    with pytest.raises(InputError, match="is a maximum"):
        read(saved(tmp_path, gusts))


@EDITIONS
@pytest.mark.parametrize(("kind", "toward"), [("wind", -1), ("current", 1)])
def test_a_wind_is_named_for_where_it_is_from_and_a_current_for_where_it_goes(tmp_path, edition, kind, toward):
    content = b"".join(
        message(f"regular_ll_sfc_grib{edition}", corners() | parameter(edition, kind, part), np.full(11 * 16, value))
        for part, value in ((0, 30.0), (1, 2.0))
    )
    assert sampled(read(saved(tmp_path, content), kind), 45, -2) == pytest.approx(toward * (1 + 3**0.5 * 1j), 1e-4)


def test_the_control_of_an_ensemble_is_used(tmp_path, caplog):
    def member(number, change):
        keys = {"productDefinitionTemplateNumber": 1, "numberOfForecastsInEnsemble": 3, "perturbationNumber": number}
        return grib(change=change, **keys)

    assert miss(read(saved(tmp_path, member(2, doubled) + member(0, None) + member(1, doubled)))) < CLOSE
    assert "only its control is used" in caplog.text


def test_the_latest_run_wins(tmp_path):
    older = grib(hours=[6, 9, 12], change=doubled, dataDate=20260228, dataTime=1800)
    assert miss(read(saved(tmp_path, older + grib() + older))) < CLOSE


def test_steps_in_minutes(tmp_path):
    content = b"".join(grib(hours=[0], indicatorOfUnitOfTimeRange=0, forecastTime=minutes) for minutes in (0, 15, 90))
    assert read(saved(tmp_path, content), asked=window(hours=(0, 1))).time.tolist() == [0, 0.25, 1.5]
