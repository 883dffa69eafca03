import random
import shutil
import warnings
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from by_hand import sortie, stated, two_sorties
from matplotlib.path import Path as Outline
from matplotlib.text import Text
from playwright.sync_api import sync_playwright
from support import CASES, HOSTILE_NAMES, hostile_document, planar, solved

from deap_msr import load_scenario, plot_routes, save, solve
from deap_msr.report.chart import Chart
from deap_msr.report.page import page_text

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])


@pytest.fixture
def open_report(browser):
    """Afterwards, checks that the page raised nothing, opened no dialog and asked for no other file."""
    page, trouble = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("dialog", lambda dialog: (trouble.append(dialog), dialog.dismiss()))
    page.on("request", lambda request: request.url.endswith("report.html") or trouble.append(request.url))
    yield lambda folder: page.goto((folder / "report.html").as_uri()) and page
    page.close()
    assert trouble == []


def test_picking_a_plan_updates_the_map_and_timelines(open_report, fleet_folder, fleet_front):
    page = open_report(fleet_folder)
    assert page.inner_text("#chosen").startswith(f"Plan {fleet_front.recommended} (recommended")
    assert page.is_visible("#unserved") and "V18" in page.inner_text("#unserved")
    for selector, number in (("tr", 1), ("circle", len(fleet_front))):
        page.click(f"{selector}[data-plan='{number}']")
        routes = fleet_front.plan(number).routes
        assert page.inner_text("#chosen").split()[1] == page.get_attribute("tr.chosen", "data-plan") == str(number)
        assert page.locator("#map .route").count() == page.locator(".flight").count() == len(routes)
        assert page.locator(".stops .stop td:nth-child(2)").all_inner_texts() == [
            stop.vessel for route in routes for stop in route.stops
        ]


def test_print_shows_the_chosen_plan_without_controls(open_report, fleet_folder):
    page = open_report(fleet_folder)
    page.emulate_media(media="print")
    assert all(map(page.is_visible, ("#map", "#unserved", "tr.chosen", "#timelines"))) and not page.is_visible("#roles")


def scattered(count, uavs):
    rng = random.Random(1)
    points = [(rng.uniform(-500, 500), rng.uniform(0, 900)) for _ in range(count)]
    return solved(planar(*points, uavs=uavs), evaluations=200)


def test_a_thousand_vessels(open_report, tmp_path):
    save(scattered(1000, uavs=20), tmp_path)
    page = open_report(tmp_path)
    page.click("button:has-text('fastest')")
    assert page.locator("#timeline circle").count() == 1000 and not page.is_visible("#unserved")


def test_hostile_names_stay_text_in_the_page(open_report, tmp_path):
    save(solved(hostile_document()), tmp_path)
    page = open_report(tmp_path)
    assert all(name in page.inner_text("#timelines") for name in HOSTILE_NAMES) and HOSTILE_NAMES[0] in page.title()
    assert page.locator("script").count() == 2 and page.locator("img, b").count() == 0


def test_hostile_names_stay_text_in_the_plots():
    figure = plot_routes(solved(hostile_document()))
    assert figure.png().startswith(b"\x89PNG")
    named = [text for text in figure.findobj(Text) if "$" in text.get_text()]
    assert named and not any(text.get_parse_math() for text in named)


@pytest.mark.parametrize(
    "corners, land, sea",
    [
        ([(22.5, -97), (31, -87)], (30.8, -93), (26, -93)),  # Louisiana, and the Gulf of Mexico
        ([(-19, 177), (-15, -178)], (-17.8, 178), (-15.5, 181.5)),  # Viti Levu, and the Pacific past 180
        ([(49, -4), (53, 3)], (52, -1), (50.2, -1)),  # England, and the Channel
    ],
)
def test_land_is_land_and_sea_is_sea(corners, land, sea):
    station, vessel = ({"lat": lat, "lon": lon} for lat, lon in corners)
    chart = Chart(load_scenario({"station": station, "uavs": 1, "vessels": [{"id": "A", **vessel}]}))
    points = chart.points([land, sea])
    inside = np.any([Outline(outline).contains_points(points) for is_land, outline in chart.shores if is_land], axis=0)
    assert inside.tolist() == [True, False] and chart.box[1] - chart.box[0] < 30


def test_zooming_spreads_the_map_and_lasts_until_undone(open_report, fleet_folder):
    def span():
        return page.eval_on_selector("#map .storm", "storm => storm.getBBox().width")

    page = open_report(fleet_folder)
    whole = span()
    assert not page.is_visible("#whole-map")
    page.click("#map")
    page.click("tr[data-plan='1']")
    assert span() == pytest.approx(2 * whole, rel=1e-4)
    page.click("#whole-map")
    assert span() == whole


def centre_of(page, selector):
    box = page.eval_on_selector(selector, "mark => { const b = mark.getBBox(); return [b.x, b.y, b.width, b.height] }")
    return complex(box[0] + box[2] / 2, box[1] + box[3] / 2)


def test_the_slider_moves_uavs_vessels_and_the_storm(open_report, tmp_path):
    area = {"track": [{"time": time, "x": 90 + 10 * time, "y": 0, "radius": 20} for time in (0, 9)]}
    ship = (0, 100, {"motion": {"course": 0, "speed": 20}, "error_growth": 1})
    save(solved(planar(ship, speed=100, no_fly=[area])), tmp_path)
    page = open_report(tmp_path)

    centre = partial(centre_of, page)
    marks = ("#map .uav", "#map circle:not(.met)", "#map .closed")
    before = list(map(centre, marks))
    page.fill("#time", "500")  # Half of 2.5 h, when the two meet.
    uav, vessel, storm = map(centre, marks)
    per_km = abs(before[1] - before[0]) / 100
    assert page.inner_text("#now") == "1 h 15 min" and "May need a search" in page.inner_text("#notices")
    assert [abs(uav - vessel), abs(vessel - centre("#map .met")), abs(vessel - centre("#map .error"))] == pytest.approx(
        [0] * 3, abs=0.3
    )
    assert [vessel - before[1], storm - before[2]] == pytest.approx([-25j * per_km, 12.5 * per_km], abs=0.3)


def test_the_page_fits_a_phone(open_report, fleet_folder):
    page = open_report(fleet_folder)
    page.set_viewport_size({"width": 360, "height": 740})
    edges = page.eval_on_selector_all(
        ".stops td, #map, #roles button", "all => all.map(e => e.getBoundingClientRect().right)"
    )
    assert page.evaluate("document.documentElement.scrollWidth") == 360 and max(edges) <= 360


def test_a_phone_folds_the_scenario_until_it_is_printed(open_report, fleet_folder):
    page = open_report(fleet_folder)
    assert page.is_visible("#understood")
    page.set_viewport_size({"width": 360, "height": 740})
    page.reload()
    assert not page.is_visible("#understood")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.is_visible("#understood")


def test_paper_has_every_leg_of_200_vessels(open_report, tmp_path):
    front = scattered(200, uavs=5)
    save(front, tmp_path)
    page = open_report(tmp_path)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    rows = [row.split("\t") for row in page.locator(".stops .stop:visible").all_inner_texts()]
    stops = [stop for route in front.plan().routes for stop in route.stops]
    assert [row[1] for row in rows] == [stop.vessel for stop in stops] and len(rows) == 200
    x, y = stops[0].position
    assert rows[0][3:5] == [f"{np.degrees(np.arctan2(x, y)) % 360:03.0f}°", f"{np.hypot(x, y):.1f} km"]


@pytest.fixture
def open_page(open_report, tmp_path):
    """Without the pictures, which take far longer."""

    def opened(front):
        (tmp_path / "report.html").write_text(page_text(front), "utf-8")
        return open_report(tmp_path)

    return opened


def test_no_figure_is_rounded_twice(open_page):
    """Each lies just past a half, and would fall on the other side of it if it were first cut short."""
    speed = 188.4501 / (10.4999 / 60)
    page = open_page(stated(planar((0.004999, 188.4501), speed=speed), [sortie("UAV1", "V1")]))
    assert page.inner_text(".stop").split("\t")[2:6] == ["(0.00, 188.45)", "000°", "188.5 km", "10 min"]


def test_the_page_has_a_row_for_each_uav_and_a_table_for_each_sortie(open_page):
    page = open_page(two_sorties())
    assert page.locator(".uav-row").count() == page.locator("#map .uav").count() == 1
    assert page.locator("#timeline .endurance").count() == 2
    assert page.locator("#timeline :is(.hold, .turnaround, .wait) title").all_text_contents() == [
        "Hold in the air: 30 min",
        "Turnaround: 30 min",
        "Wait on the ground: 30 min",
    ]
    first, second = page.locator("#map .route").all()
    assert first.get_attribute("stroke") == second.get_attribute("stroke")
    assert first.get_attribute("stroke-dasharray") != second.get_attribute("stroke-dasharray")
    assert page.inner_text("#waits") == "Mean wait 2 h 51 min, worst wait 4 h 36 min (V2)."
    assert page.locator("#plans tbody td").all_inner_texts()[-2:] == ["1", "2"]
    page.emulate_media(media="print")
    assert page.locator(".stops:visible th:first-child").all_inner_texts() == ["UAV1, sortie 1", "UAV1, sortie 2"]
    assert page.inner_text(".margin.slim") == "Tightest margin: 6 min to its endurance"
    assert "holds for 30 min, until 07:48 UTC" in page.inner_text(".stop")


def test_the_slider_carries_a_uav_on_its_ship_between_sorties(open_page):
    """The ship sails north at 20 km/h, and has the UAV aboard from 1 h to 3 h. At 3.4 h that is at V2."""
    ship = {"x": 0, "y": 0, "motion": {"course": 0, "speed": 20}}
    document = planar((0, 60), (0, 100), speed=100, station=ship, sorties=2, turnaround=2)
    page = open_page(stated(document, [sortie("UAV1", "V1"), sortie("UAV1", "V2")]))
    start, second = centre_of(page, "#map .uav"), centre_of(page, "#map circle >> nth=1")
    ship_at_start, last_landing = centre_of(page, "#map .station"), 3 + 2 / 3
    for hours, uav_km in ((2, 40), (3.4, 100)):
        page.fill("#time", str(round(1000 * hours / last_landing)))
        moved = [centre_of(page, "#map .uav") - start, centre_of(page, "#map .station") - ship_at_start]
        assert [100 * (way / (second - start)).real for way in moved] == pytest.approx([uav_km, 20 * hours], abs=0.3)
    assert page.locator("#map .rendezvous").count() == 2


def test_the_trade_off_takes_any_aims(open_page):
    document = planar((0, 100), (0, -200), speed=100, objectives=["waiting", "mission_time"])
    front = stated(document, [sortie("UAV1", "V1", "V2")], [sortie("UAV1", "V1"), sortie("UAV2", "V2")])
    own = [replace(plan, objectives={**plan.objectives, "<b>": n}) for n, plan in enumerate(front.plans)]
    page = open_page(replace(front, plans=tuple(own)))
    first, second = (f"#tradeoff [data-plan='{number}']" for number in (1, 2))
    assert "Mean wait (h)" in page.text_content("#tradeoff")
    assert centre_of(page, first).real > centre_of(page, second).real
    page.select_option("#across", "<b>")
    assert centre_of(page, first).real < centre_of(page, second).real and page.locator("b").count() == 0


def texts_of(figure):
    figure.png()
    return [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]


def test_the_map_frames_the_routes_and_points_at_a_far_vessel(fleet_front):
    assert Chart(fleet_front.scenario, [fleet_front.plan()]).box[2] > 24  # V18 is at 22.5.
    texts = texts_of(plot_routes(fleet_front, plan=fleet_front.recommended))
    assert any(text.get_text().startswith("V18 UNSERVED, 7") for text in texts)
    boxes = [
        Text.get_window_extent(text)
        for text in texts
        if text.axes and text.axes.get_aspect() != "auto" and text.get_text()[0] == "V"
    ]
    assert len(boxes) > 15 and all(box.count_overlaps(boxes) == 1 for box in boxes)


def display(name):
    return solve(load_scenario(CASES / "display" / f"{name}.json"), evaluations=300)


def test_no_name_is_drawn_as_boxes(caplog):
    front = display("glyphs")
    with warnings.catch_warnings(action="error"):  # matplotlib warns of each missing glyph.
        drawn = {text.get_text() for text in texts_of(plot_routes(front))}
    assert front.scenario.vessels[0].id in drawn or ("#1" in drawn and "No installed font" in caplog.text)


def test_a_map_round_the_pole_keeps_distances():
    chart = Chart(display("pole").scenario)
    one, other = chart.points([(89, 0), (89, 180)])
    assert np.hypot(*(one - other)) == pytest.approx(223, rel=0.01) and chart.stretch == 1


def test_a_harbour_has_minutes_and_a_scale_bar():
    drawn = [text.get_text() for text in texts_of(plot_routes(display("harbour")))]
    assert "0.5 nm" in drawn and "0 min" in drawn and not any(" h" in text for text in drawn)
