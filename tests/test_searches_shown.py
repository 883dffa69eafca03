"""What a person reads of a search. The plans are stated by hand, so their figures are known."""

import cmath
import math
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from by_hand import sortie, stated
from matplotlib.patches import PathPatch
from scipy.stats import norm
from support import HOSTILE_NAMES, planar, read, solved
from test_report import browser, open_report  # noqa: F401

from deap_msr import load_scenario, plot_routes, run_study, save, summary
from deap_msr.model.action_plan import area_of
from deap_msr.model.geometry import Point
from deap_msr.model.notices import notices
from deap_msr.model.scenario import Sweep
from deap_msr.model.searches import searches_of
from deap_msr.model.track import Waypoint
from deap_msr.report.page import page_text
from deap_msr.report.phases import sorties_of
from deap_msr.report.understanding import understood

NINE_IN_TEN = math.sqrt(2 * math.log(10))
DATUM, SPEED, ERROR, WIDTH = 100j, 100, 6, 1


def lost(keys=(), *others, **settings):
    """V1 is an hour north of the station."""
    return planar(
        (0, 100, {"position_error": ERROR, **dict(keys)}), *others, **{"speed": SPEED, "sweep_width": WIDTH, **settings}
    )


def search(points, vessel="V1"):
    """Through points from the datum."""
    first, *rest = ({"x": (DATUM + point).real, "y": (DATUM + point).imag} for point in points)
    return {"vessel": vessel, **first, "pattern": rest}


def square(legs, spacing=1.0):
    """North first, turning right."""
    return np.append(0, np.cumsum([1j * spacing * (1 + leg // 2) * (-1j) ** leg for leg in range(legs)])).tolist()


def hours_of(points):
    """From the station and back."""
    return sum(abs(b - a) for a, b in pairwise([-DATUM, *points, -DATUM])) / SPEED


def chance_by_steps(points, hours=math.inf):
    """The law of sighting, summed in steps of 20 m over a grid of places, for a flight from the station and back."""
    path = np.array([-DATUM, *points, -DATUM])
    flown = np.append(0, abs(np.diff(path)).cumsum())
    steps = np.interp(np.arange(0, min(flown[-1], SPEED * hours), 0.02), flown, path)
    axis = norm.ppf((np.arange(40) + 0.5) / 40) * ERROR / NINE_IN_TEN
    places = (axis[:, None] + 1j * axis) * cmath.exp(0.4j)  # Turned, so that no row lies along a track.
    steps = steps[abs(steps) < 25]
    sums = np.array([(0.02 / abs(steps - place) ** 3).sum() for place in places.ravel()])
    return float(np.mean(1 - np.exp(-(WIDTH**2) / (8 * math.pi) * sums)))


def searched(points, keys=(), **settings):
    return stated(lost(keys, **settings), [sortie("UAV1", search(points))])


def shape(points, keys=(), **settings):
    front = searched(points, keys, **settings)
    return sorties_of(front.scenario, front.plan())[0].tasks[0].shape


@pytest.fixture(scope="module")
def shared():
    """UAV1 searches from 1 h. UAV2 is at V2 at 1.05 h, and joins at 1.1 h, after the deadline."""
    document = lost({"deadline": 1.05, "on_scene": 0.5}, (0, 105), allow_late=True)
    return stated(document, [sortie("UAV1", search(square(12))), sortie("UAV2", "V2", search(square(8, 2)))])


def test_the_summary_leads_with_the_chance_and_has_a_line_for_the_search():
    text = summary(searched(square(12)))
    percent = re.match(
        r"With plan 1:\n  V1: (\d+)% chance of being found\. 25 min of searching by 1 UAV, from 1 h\.", text
    )
    assert int(percent[1]) == pytest.approx(100 * chance_by_steps(square(12)), abs=1.5)
    assert "Spiral for 25 min, 42.0 km, 13 waypoints\n" in text + "\n" and "need a search" not in text


def test_no_search_is_certain():
    text = summary(searched(square(40), sweep_width=10))
    assert "V1: over 99% chance" in text and "under 0.1%" in text and not re.search(r"100%| 0\.0%", text)


def test_waits_and_deadlines_go_by_the_first_arrival(shared):
    text = summary(shared)
    assert "worst wait 1 h 03 min (V2)" in text and "LATE" not in text and text.count("deadline 1 h 03 min") == 1


def test_only_the_first_arrival_has_a_margin_to_the_deadline():
    routes = [sortie("UAV1", search(square(12))), sortie("UAV2", "V2", search(square(8)))]
    text = summary(stated(lost({"deadline": 1.5}, (0, 105)), routes))
    assert re.findall(r"margin: (.*) to the deadline", text) == ["30 min"]


def test_uavs_that_share_a_search_are_given_heights(shared):
    assert re.findall(r"waypoints, (.*) the usual height", summary(shared)) == ["at", "30 m above"]


def test_a_difference_in_missed_is_in_points():
    front = stated(lost(), [sortie("UAV1", search(square(20)))], [sortie("UAV1", search(square(4)))])
    points = float(re.search(r"misses ([\d.]+) points more", " ".join(summary(front).split()))[1])
    assert points == pytest.approx(100 * (chance_by_steps(square(20)) - chance_by_steps(square(4))), abs=1.5)
    assert "the recommended plan has a chance of finding people" in summary(front)


def test_a_search_that_fills_the_endurance_is_no_slim_margin_but_needs_a_reserve():
    hours = hours_of(square(12)) + 0.01
    kept, bare = (summary(searched(square(12), endurance=hours + reserve, reserve=reserve)) for reserve in (0.5, 0))
    assert "SLIM" not in kept + bare
    assert kept.count("cut its search short") == 1 and "NO RESERVE" not in kept
    assert "WARNING: NO RESERVE: searches use up the whole endurance of UAV1" in bare and "short." not in bare
    assert "NO RESERVE" not in summary(searched(square(12), endurance=hours + 1))


def test_a_mere_pass_is_called_one_and_leaves_nothing_to_cut():
    text = summary(searched([0, 1.7], endurance=hours_of([0, 1.7]) + 0.01))
    assert "It gets a MERE PASS at 1 h" in text and "A mere pass of 1 min 01 s" in text and "SLIM margin" in text


def test_a_pass_that_finds_it_is_no_cause_for_alarm():
    text = summary(searched([0, 1.7], {"position_error": 0.5, "sweep_width": 20}, contact_range=0.1))
    assert "over 99% chance of being found. A pass at 1 h" in text and "MERE PASS" not in text


def test_a_mere_pass_for_want_of_the_aim_says_so():
    advice = "To search, add missed to --objectives."
    assert advice in summary(searched([0, 1.7], objectives=["waiting", "total_distance"]))
    assert advice not in summary(searched([0, 1.7]))


def test_what_was_understood():
    document = lost(
        {"object": "person", "pattern": "ladder"},
        (9, 0, {"position_error": 5, "sweep_width": "1.5 nm"}),
        wind={"from": 0, "speed": 9},
    )
    text = "\n".join(understood(load_scenario(document | {"contact_range": 2, "current_error": "0.4 kt"})))
    assert "contact range 1.08 nm" in text and "within 0.4 kt nine times in ten" in text
    assert "sweep width 0.54 nm (V1), 1.5 nm (V2); pattern ladder (V1), spiral (V2)" in text


def after_an_empty_search(front):
    """The same plan, after a pass from south to north, a km east of the datum."""
    sweep = Sweep(4, (Waypoint(-2, Point(1, 0)), Waypoint(-1, Point(1, 200))))
    return replace(front.scenario, vessels=(replace(front.scenario.vessels[0], searched=(sweep,)),))


def test_earlier_searches_are_told_with_their_chance():
    abeam = norm.ppf((np.arange(999) + 0.5) / 999) * ERROR / NINE_IN_TEN - 1
    expected = np.mean(1 - np.exp(-(4**2) / (4 * math.pi * abeam**2)))
    text = "\n".join(understood(after_an_empty_search(searched(square(4)))))
    assert int(re.search(r"V1: not found by earlier .* was (\d+)%", text)[1]) == pytest.approx(100 * expected, abs=1)


def test_without_a_sweep_width_the_warning_has_the_chance_and_the_option():
    """Out to the datum and back, it sees half a strip and half a circle."""
    front = solved(planar((0, 100, {"position_error": 10}), speed=100, contact_range=2))
    sigma = 10 / NINE_IN_TEN
    expected = (2 * norm.cdf(2 / sigma) - 1) / 2 + (1 - math.exp(-(2**2) / (2 * sigma**2))) / 2
    (notice,) = notices(front.scenario, front.plan())
    assert f"V1 (error 10.0 km, about {5 * round(20 * expected)}% chance of being seen)" in notice
    assert notice.endswith("give a --sweep-width.")


def test_the_warning_names_those_that_count_most():
    points = [(10 * n, 50, {"position_error": 3, "urgent": n == 11}) for n in range(12)]
    front = solved(planar(*points))
    (notice,) = notices(front.scenario, front.plan())
    assert notice.startswith("May need a search: V12 (error 3.0 km, under 1% chance") and " and 4 more." in notice


def test_a_pattern_over_land_is_one_entry():
    """From the sea off Kent, the pattern crosses the coast four times."""
    pattern = [{"lat": lat, "lon": lon} for lat, lon in ((51.2, 1.3), (51.21, 1.5), (51.22, 1.3), (51.22, 1.5))]
    vessels = [{"id": "V1", "lat": 51.2, "lon": 1.5, "position_error": 9}]
    document = lost(station={"lat": 51.2, "lon": 1.8}, vessels=vessels)
    front = stated(document, [sortie("UAV1", {"vessel": "V1", "lat": 51.2, "lon": 1.5, "pattern": pattern})])
    (notice,) = notices(front.scenario, front.plan())
    assert float(re.match(r"1 leg over land: UAV1 in its search for V1 \(([\d.]+) km\)", notice)[1]) == pytest.approx(
        29, abs=3
    )


def test_the_spacing_of_a_square_is_that_in_the_drifting_water():
    points = np.array(square(16, 0.5))
    hours = 1 + np.append(0, abs(np.diff(points)).cumsum()) / SPEED
    keys = {"pattern": "expanding-square", "motion": {"course": 90, "speed": 3}}
    found = shape((points + 3 * hours).tolist(), keys)
    assert found.name == "expanding-square" and found.spacings == pytest.approx((0.5, 0.5), abs=0.01)


def test_the_spacing_of_a_spiral_is_a_range():
    """Its radius is 1 + laps² / 8, so laps are from 0.125 to 1.9 km apart; a tenth of the track is under 0.6."""
    laps = np.arange(0, 8, 1 / 8)
    least, most = shape(((1 + laps**2 / 8) * np.exp(-2j * math.pi * laps)).tolist()).spacings
    assert 0.3 < least < 0.7 and 1.4 < most < 1.9


def test_a_ladder_has_the_axis_of_its_lanes_in_whatever_order_they_are_flown():
    lanes = np.repeat([0, 3, 1, 4, 2], 2) * 0.4 + 1j * np.resize([-5, 5, 5, -5], 10)
    found = shape((np.append(-5j - 1, lanes) * cmath.exp(-1j * math.radians(30))).tolist(), {"pattern": "ladder"})
    assert [found.axis, *found.spacings] == pytest.approx([30, 0.4, 0.4])


def test_a_sector_search_in_place_of_a_spiral_is_named_so():
    corners = 2 * np.exp(-1j * np.radians([0, 60, 240, 300, 120, 180]))
    found = shape([0, *corners.tolist(), 0])
    assert (found.name, found.radius) == ("sector", pytest.approx(2))


def test_the_area_is_the_rectangle_round_the_pattern():
    corners = np.array([-2 + 5j, 2 + 5j, 2 - 5j, -2 - 5j]) * cmath.exp(-1j * math.radians(30))
    front = searched([0, *corners.tolist()])
    area = area_of(front.scenario, searches_of(front.scenario, front.plan().routes))
    assert (area.length, area.width, area.axis) == pytest.approx((10, 4, 30))
    assert [complex(*corner) - DATUM for corner in area.corners] == pytest.approx(corners.tolist())


def test_the_picture_has_a_close_up_with_the_likely_areas():
    (near,) = [axes for axes in plot_routes(searched(square(12))).axes if axes.get_title().startswith("Search for V1")]
    areas = [patch.get_path().vertices for patch in near.get_children() if isinstance(patch, PathPatch)]
    radii = [np.hypot(*(ring - (0, 100)).T).mean() for ring in areas]
    assert radii == pytest.approx([ERROR * 1.1774 / NINE_IN_TEN, ERROR], rel=0.04)
    assert np.ptp(near.get_xlim()) < 4 * ERROR and len(near.lines[0].get_xdata()) == 13


def page_of(front, open_page, folder):
    (folder / "report.html").write_text(page_text(front), "utf-8")
    return open_page(folder)


def shades_at(page, x, y):
    """How many cover the place so many km from the datum of time 0."""
    script = """([x, y]) => {
      const { cloud } = swept[0], [left, top] = datum(cloud.vessel, 0), [a, b, c, d] = cloud.axes;
      const heat = document.querySelector("#map .heat"), place = placed([left + a * x + c * y, top + b * x + d * y]);
      const point = new DOMPoint(...place).matrixTransform(heat.transform.baseVal[0].matrix.inverse());
      return [...heat.children].filter((shade) => shade.isPointInFill(point)).length;
    }"""
    return page.evaluate(script, [x, y])


def test_the_page_has_the_chance_against_time(open_report, tmp_path):  # noqa: F811
    points = square(16)
    page = page_of(searched(points), open_report, tmp_path)
    assert page.evaluate("swept[0].stretch") == pytest.approx(1, abs=0.005)
    for step in (400, 460, 1000):
        page.fill("#time", str(step))
        percent = int(re.search(r"(\d+)% so far", page.inner_text("#chance-key"))[1])
        assert percent == pytest.approx(100 * chance_by_steps(points, hours_of(points) * step / 1000), abs=1.5)


def test_the_probability_fades_only_where_the_plan_has_swept(open_report, tmp_path):  # noqa: F811
    east_half = np.repeat(np.arange(1.5, 8, 0.5), 2) + 1j * np.resize([-8, 8, 8, -8], 26)
    page = page_of(searched(east_half.tolist()), open_report, tmp_path)
    before = [shades_at(page, x, 1.1) for x in (-4.1, 4.1)]
    page.fill("#time", "1000")
    assert before == [6, 6] and [shades_at(page, x, 1.1) for x in (-4.1, 4.1)] == [6, 0]


def test_the_probability_drifts_and_knows_of_earlier_searches(open_report, tmp_path):  # noqa: F811
    page = page_of(searched([10, 10 + 1j], {"motion": {"course": 90, "speed": 10}}), open_report, tmp_path)
    page.fill("#time", "400")  # 0.8 h.
    assert [shades_at(page, 8.1, 0.1), shades_at(page, -3.1, 0.1)] == [7, 0]
    front = searched([0, 1j])
    page = page_of(replace(front, scenario=after_an_empty_search(front)), open_report, tmp_path)
    assert shades_at(page, 1.1, 0.1) < 5 < shades_at(page, -2.1, 0.1) and "So far" in page.inner_text("#action-plan")


def test_a_pattern_is_one_row_of_legs_and_one_bar(open_report, tmp_path, shared):  # noqa: F811
    page = page_of(shared, open_report, tmp_path)
    rows = page.locator(".flight").first.locator("tbody tr").all_inner_texts()
    assert [row.split("\t")[0] for row in rows] == ["Take off", "1", "Search ends", "Land"] and "42.0 km" in rows[2]
    assert [page.locator(f"#timeline .{kind}").count() for kind in ("search", "scene", "deadline")] == [2, 0, 1]


def test_zooming_to_a_tiny_search_on_a_phone(open_report, tmp_path):  # noqa: F811
    page = page_of(searched(square(30, 0.03), {"position_error": 0.2}, sweep_width=0.03), open_report, tmp_path)
    page.set_viewport_size({"width": 360, "height": 700})
    page.click("text=Zoom to V1")
    whole, pattern = (page.locator(selector).bounding_box() for selector in ("#map", "#map .pattern"))
    assert 0.6 < pattern["height"] / whole["height"] < 1 and whole["y"] < pattern["y"]
    assert len(set(page.get_attribute("#map .pattern", "points").split(",")[::2])) == 16
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_printing_gives_the_action_plan(open_report, tmp_path, shared):  # noqa: F811
    page = page_of(shared, open_report, tmp_path)
    page.emulate_media(media="print")
    facts = dict(zip(*(page.locator(f"#areas {tag}").all_inner_texts() for tag in ("dt", "dd")), strict=True))
    assert [facts["Area"], facts["Corner A"]] == ["8.0 km by 8.0 km (64 km²), long side 000°", "(-4.00, 104.00)"]
    assert page.locator(".tasks tbody tr").last.locator("td").all_inner_texts() == [
        *("UAV2", "spiral", "(0.00, 100.00)", "000°", "2 km", "usual + 30 m"),
        *("1 h 06 min", "1 h 30 min", "40.0 km in 24 min"),
    ]
    assert page.is_visible("#chance-chart") and not page.is_visible("#zooms")


def test_names_stay_text_in_a_search(open_report, tmp_path):  # noqa: F811
    name = HOSTILE_NAMES[0]
    save(stated(lost({"id": name, "name": "<b>x"}), [sortie("UAV1", search(square(8), name))]), tmp_path)
    page = open_report(tmp_path)
    assert name in page.inner_text("#chances") and name in page.inner_text("#action-plan")
    assert page.locator("script").count() == 2 and page.locator("img, b").count() == 0


def test_a_study_gives_missed_in_percent(tmp_path, no_study_figures):
    scenario = load_scenario(lost(name="lost", endurance=2.3))
    run_study(tmp_path, [scenario], ["memetic"], runs=1, evaluations=60, workers=1)
    (run,) = (tmp_path / "runs").rglob("memetic-seed-1.json")
    best = max(plan["success"]["V1"] for plan in read(run)["plans"])
    table = (tmp_path / "table5.md").read_text("utf-8")
    assert "Missed (%)" in table and f"{100 * (1 - best):.2f}" in table
