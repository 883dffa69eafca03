import random

import pytest

from deap_msr import InputError
from deap_msr.files.positions import parse_position


@pytest.mark.parametrize(
    "text",
    [
        "12-30.0N 045-15.0W",
        "12-30N 45-15W",
        "12-30-00N 045-15-00.0W",
        "12-30,0 n, 045-15,0 w",
        "12-30.0N-045-15.0W",
        "12- 30.0N\n045 15.0W",
        "12°30,00N 045°15,00W",
        "12° 30’ 00,0” N 045° 15’ 00” W",
        "12°30'N, 45°15'W",
        "12-30.0С 045-15.0З",
        "N12 30.0 W045 15.0",
        "045-15W 12-30N",
        "12.5N 45.25W",
        "12.5°N 45.25°W",
        "12.5,-45.25",
        "(12.5, −45.25)",
        "12,5; -45,25",
        "12,5 -45,25",
    ],
)
def test_spellings_of_one_position(text):
    assert parse_position(text) == (12.5, -45.25)


@pytest.mark.parametrize(
    "text",
    [
        *("12-30.0N 045-1500W", "12-30N 045-15-61W", "12.30.0N 045-15W", "12-30N 045-15-5W", "12-30N 04515.0W"),
        *("12-,30N 045-15W", "12-60.0N 045-15W", "91N 10E", "10N 181E", "12N 45N", "-12N 45W", "12.5", "12,5,45,25"),
        *("12-30 045-15", "12.5-30N 45W", "12-30.5-10N 45W", "29,100", "", "nan,nan", "here"),
    ],
)
def test_malformed_positions_are_refused(text):
    with pytest.raises(InputError, match="is not a position"):
        parse_position(text)


def test_whole_degrees_with_a_sign_or_a_space_are_a_pair():
    assert [parse_position(text) for text in ("29,-90", "29, 26", "29N 90W")] == [(29, -90), (29, 26), (29, -90)]


def test_random_positions_read_back():
    rng = random.Random(1)
    for _ in range(300):
        lat, lon, minutes, seconds = rng.randrange(90), rng.randrange(180), rng.randrange(6000) / 100, rng.randrange(60)
        position = parse_position(f"{lat:02}-{minutes:05.2f}S {lon:03}-{int(minutes):02}-{seconds:02}E")
        assert position == pytest.approx((-lat - minutes / 60, lon + int(minutes) / 60 + seconds / 3600))


def test_a_southern_station_is_not_taken_for_an_option(cli, write):
    ships = write("s.csv", "id,lat,lon\nA,-34.5,18\n")
    outcome = cli("solve", "--station", "-33.9,18.4", "--uavs", 1, "--vessels", ships, "--out", "o", "--no-plots")
    assert outcome.status == 0 and "33.900S 18.400E" in outcome.out
