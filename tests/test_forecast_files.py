"""What reading a forecast does whatever its format: archives, damage, cropping, gaps and refusals."""

import bz2
import gzip
import io
import subprocess
import zipfile

import numpy as np
import pytest
from forecast_makers import LAT, LON, START, axes, cube, flow, grib, miss, netcdf, parts, read, sampled, saved, window

from deap_msr.errors import InputError
from deap_msr.inputs.weather import forecast_files
from deap_msr.inputs.weather.forecast_files import is_forecast, read_forecast
from deap_msr.inputs.weather.forecasts import isolation, lattices
from deap_msr.inputs.weather.window import Extent
from deap_msr.model.grid import Source

CLOSE = 0.005
GAP = complex(np.nan, np.nan)


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_a_file_is_read_in_a_process_of_its_own_and_its_warnings_name_it(tmp_path, caplog):
    path = saved(tmp_path, grib(), "gfs.grb")
    grid = read_forecast(path, "wind", window(hours=(0, 8)))
    assert miss(grid) < CLOSE and grid.geographic
    assert grid.sources == (Source("gfs.grb", ("wind u at 10 m", "wind v at 10 m"), 0, 6),)
    assert caplog.messages == [
        f"{path}: runs from 2026-03-01 00:00 UTC to 2026-03-01 06:00 UTC, but the wind is needed from 2026-03-01 00:00"
        " UTC to 2026-03-01 08:00 UTC, so its last step is held for 2 h."
    ]


def test_the_libraries_print_nothing_about_a_damaged_file(tmp_path, capfd):
    content = bytearray(grib(packing="grid_jpeg"))
    start = content.index(b"\xff\x4f\xff\x51")
    content[start : start + 20] = bytes(20)
    with pytest.raises(InputError, match="forecast: is damaged: the message at byte 0"):
        read_forecast(saved(tmp_path, content), "wind", window())
    assert capfd.readouterr() == ("", "")


def test_a_library_that_dies_or_hangs_gives_a_message(tmp_path, monkeypatch):
    path = saved(tmp_path, grib())
    monkeypatch.setattr(isolation, "LEAST_PATIENCE", 0.0)
    with pytest.raises(InputError, match="was not read after 0 s"):
        read_forecast(path, "wind", window())
    monkeypatch.setattr(subprocess, "run", lambda command, **_: subprocess.CompletedProcess(command, -6))
    with pytest.raises(InputError, match="stopped the library that reads it"):
        read_forecast(path, "wind", window())


def test_without_the_extra_the_message_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setattr(forecast_files, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r'is a GRIB file.*pip install "deap-msr\[weather\]"'):
        read_forecast(saved(tmp_path, grib()), "wind", window())


def test_archives_are_known_by_their_content(tmp_path):
    steps = {f"step{hour}": bz2.compress(grib(hours=[hour])) for hour in (6, 0, 3)}
    halves = {
        name: netcdf(tmp_path / name, axes() | {name: variable}).read_bytes()
        for name, variable in parts(cube()).items()
    }
    for content in (bz2.compress(grib()), gzip.compress(grib()), zipped(readme="Hello", **steps), zipped(**halves)):
        path = saved(tmp_path, content, "forecast.npz")
        assert is_forecast(path) and miss(read(path)) < CLOSE


def test_our_own_grid_is_no_forecast_even_if_cut(tmp_path):
    np.savez(tmp_path / "grid.npz", time=[0])
    assert not is_forecast(saved(tmp_path, (tmp_path / "grid.npz").read_bytes()[:60], "grid.grb"))
    assert not is_forecast(saved(tmp_path, b"nonsense", "grid.npz"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"<html>404</html>", "is not a GRIB or NetCDF file; it begins with b'<html>"),
        (zipped(notes="Hello"), "holds no GRIB or NetCDF file, only 'notes'"),
        (gzip.compress(b"GRIB\0\0\0\2" * 99, mtime=0)[:-9], "could not be unpacked"),
    ],
    ids=["empty", "page", "zip", "gzip"],
)
def test_other_files_are_refused(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        read_forecast(saved(tmp_path, content), "wind", window())


@pytest.mark.parametrize("edition", [1, 2])
def test_a_grib_cut_anywhere_within_a_message_is_refused(tmp_path, edition):
    content = grib(edition, hours=[0])
    for length in (*range(8, len(content) // 2, 23), *range(len(content) // 2 + 1, len(content), 23)):
        with pytest.raises(InputError, match="is cut short"):
            read(saved(tmp_path, content[:length]))


@pytest.mark.parametrize(("mark", "words"), [(b"7777", "does not end in 7777"), (b"GRIB", "does not begin with GRIB")])
def test_a_message_that_has_lost_an_end_is_not_skipped(tmp_path, mark, words):
    with pytest.raises(InputError, match=words):
        read(saved(tmp_path, grib(hours=[0]) + grib(hours=[3, 6]).replace(mark, b"????", 1)))


def test_an_impossible_speed_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds a current of .* which cannot be"):
        read(saved(tmp_path, grib(kind="current", change=lambda vectors: 100 * vectors)), "current")


def test_the_grid_keeps_what_is_wanted_and_ends_where_the_file_does(tmp_path):
    asked = window(hours=(4, 5), wanted=Extent(43.5, 60, -4.5, 30, 3.5, 10))
    grid = read(saved(tmp_path, grib(hours=range(0, 19, 3))), asked=asked)
    assert [(axis[0], axis[-1]) for axis in grid.arrays[:3]] == [(3, 12), (43, 50), (-5, 5)]
    assert grid.sources[0][2:] == (0, 18)


def test_far_hours_and_area_are_given_up_before_a_refusal(tmp_path, monkeypatch):
    path, asked = saved(tmp_path, grib(hours=range(0, 19, 3))), window(wanted=Extent(40, 50, -10, 5, 0, 18))
    monkeypatch.setattr(lattices, "MOST_NODES", 300)
    grid = read(path, asked=asked)
    assert 100 < grid.velocity.size <= 300 and miss(grid) < CLOSE
    monkeypatch.setattr(lattices, "MOST_NODES", 26)
    with pytest.raises(InputError, match="needs a grid of 27 nodes .* the limit is 6,000,000"):
        read(path, asked=asked)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (window(lon=4.5), "covers 40.00N to 50.00N and 10.00W to 5.00E, but the wind is needed in .* 3.50E to 5.50E"),
        (window(hours=(0, 9.5)), "runs from 2026-03-01 00:00 UTC to 2026-03-01 06:00 UTC, but .* 09:30 UTC"),
        (window(start=START - 4 * 3600), "but the wind is needed from 2026-02-28 20:00 UTC"),
        (window(start=None), "runs from 2026-03-01 00:00 UTC to .* --at"),
    ],
)
def test_a_wind_that_misses_the_flight_is_refused(tmp_path, asked, words):
    with pytest.raises(InputError, match=words):
        read(saved(tmp_path, grib()), asked=asked)


def test_a_current_need_only_overlap(tmp_path, caplog):
    path = saved(tmp_path, grib(kind="current", level=0))
    assert read(path, "current", window(lon=5.5, hours=(-20, 2))).x.tolist() == [4, 5]
    assert "Beyond the file's edge" in caplog.text and "first step is held for 20 h" in caplog.text
    for asked in (window(lon=6.5), window(hours=(10, 12))):
        with pytest.raises(InputError, match="but the current is needed"):
            read(path, "current", asked)


@pytest.mark.parametrize(
    ("start", "hour", "is_loud"), [(None, 0, False), (START, 3, False), (START + 864e3, -237, True)]
)
def test_a_single_step_is_held(tmp_path, caplog, start, hour, is_loud):
    assert read(saved(tmp_path, grib(hours=[3])), asked=window(start=start)).time.tolist() == [hour]
    assert "single step, of 2026-03-01 03:00 UTC" in caplog.text
    assert ("10 DAYS BEFORE THE START" in caplog.text) == is_loud


def coast(tmp_path, at):
    content = grib(kind="current", level=0, change=lambda vectors: np.where(at < LON, GAP, vectors))
    return saved(tmp_path, content)


def test_land_takes_the_value_of_the_nearest_water(tmp_path, caplog):
    grid = read(coast(tmp_path, -2), "current")
    assert sampled(grid, LAT[4:7], -1, 3) == pytest.approx(flow(LAT[4:7], -2, 3), abs=CLOSE) and not caplog.text


def test_an_area_without_values_is_told_of(tmp_path, caplog):
    read(coast(tmp_path, -4), "current")
    assert "has only gaps in 44.00N to 46.00N and 3.00W to 1.00W" in caplog.text
    with pytest.raises(InputError, match="nearest value is about 23. km away"):
        read(coast(tmp_path, -6), "current")
    with pytest.raises(InputError, match="has only gaps in and around"):
        read(coast(tmp_path, -9), "current")


def test_a_step_without_values_is_left_out(tmp_path, caplog):
    vectors = cube()
    vectors[1] = -999 - 999j  # The file does not declare it.
    grid = read(netcdf(tmp_path / "forecast", axes() | parts(vectors)))
    assert grid.time.tolist() == [0, 6] and miss(grid) < CLOSE and "left out 1 step without" in caplog.text
