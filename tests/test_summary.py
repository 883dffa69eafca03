"""What the text and the pictures say of waits, sorties and aims. Plans are stated by hand, at 100 km/h."""

from dataclasses import replace

import pytest
from by_hand import sortie, stated, two_sorties
from support import planar

from deap_msr import load_scenario, plot_front, plot_routes, summary
from deap_msr.report.chart import Chart
from deap_msr.report.phases import sorties_of
from deap_msr.report.time_axis import objective_ticks, time_ticks
from deap_msr.report.understanding import understood

HINT = "--objectives waiting,total_distance"


def either_way(*, first=(), **settings):
    """One UAV reaches V1 at 1 h and V2 at 4 h, or two reach them at 1 h and 2 h."""
    document = planar((0, 100, first), (0, -200), **{"speed": 100, **settings})
    return stated(document, [sortie("UAV1", "V1", "V2")], [sortie("UAV1", "V1"), sortie("UAV2", "V2")])


def test_the_mean_wait_is_weighted_and_the_worst_is_named():
    assert "Mean wait 2 h 30 min, worst wait 4 h (V2)." in summary(either_way())
    assert "Mean wait 1 h 45 min (weighted), worst wait 4 h (V2)." in summary(either_way(first={"persons": 3}))


def test_the_hint_comes_where_lives_are_at_stake_and_waiting_is_no_aim():
    assert HINT not in summary(either_way())
    assert f"give {HINT}" in summary(either_way(first={"persons": 3}))
    assert f"give a --speed and {HINT}" in summary(either_way(first={"urgent": True}, speed=None))
    assert HINT not in summary(either_way(first={"persons": 3}, objectives=["waiting"]))


@pytest.mark.parametrize(
    "aims, panels",
    [
        (["waiting"], [("Total distance (km)", "Mean wait (h)")]),
        (["urgent_time"], [("Total distance (km)", "Urgent time (min)")]),
        (["waiting", "mission_time"], [("Mean wait (h)", "Mission time (h)")]),
    ],
)
def test_the_plot_has_the_chosen_aims(aims, panels):
    figure = plot_front(either_way(objectives=aims))
    assert [(axes.get_xlabel(), axes.get_ylabel()) for axes in figure.axes[:-1]] == panels


def test_a_users_own_waiting_is_not_taken_for_hours():
    front = either_way()
    own = [replace(plan, objectives={**plan.objectives, "waiting": 7.5 + n}) for n, plan in enumerate(front.plans)]
    text = summary(replace(front, plans=tuple(own)))
    assert "7.5" in text and "has 1 more waiting" in text and "Mean wait 2 h 30 min," in text


def test_axes_count_hours_and_minutes():
    front = either_way(objectives=["waiting"], start="2025-01-01T06:10Z")  # Its mean waits are 2.5 h and 1.5 h.
    assert objective_ticks(front, "waiting")[1:3] == [(1.5, "1 h 30"), (pytest.approx(5 / 3), "1 h 40")]
    assert time_ticks(front.scenario, 4)[0] == (pytest.approx(1 / 3), "06:30")


def test_the_phases_of_two_sorties():
    front = two_sorties()
    first, second = sorties_of(front.scenario, front.plan())
    assert [
        [(kind, round(60 * begin), round(60 * end)) for kind, begin, end in one.phases] for one in (first, second)
    ] == [
        [("climb", 0, 6), ("scene", 66, 78), ("hold", 78, 108), ("descent", 168, 180)],
        [("turnaround", 180, 210), ("wait", 210, 240), ("climb", 240, 246), ("scene", 276, 288), ("descent", 318, 330)],
    ]


def test_the_summary_has_each_sortie():
    lines = [line.strip() for line in summary(two_sorties()).splitlines()]
    assert lines[2].split()[-2:] == ["UAVs", "Sorties"] and lines[3].split()[-2:] == ["1", "2"]
    assert lines[-8:] == [
        "SLIM margin: 6 min to its endurance",
        "Wind margin: a steady wind of 21 km/h from any side, limited by its endurance",  # 2 h of legs may take 2.1.
        "07:06 UTC (1 h 06 min)  V1  holds for 30 min, until 07:48 UTC (1 h 48 min)",
        "UAV1, sortie 2: takes off at 10:00 UTC (4 h) after a wait of 30 min on the ground, 1 stop, 100.0 km,"
        " lands at 11:30 UTC (5 h 30 min), 1 h 36 min of endurance left",
        "It climbs for 6 min, descends for 12 min",
        "Tightest margin: 1 h 36 min to its endurance",
        "Wind margin: a steady wind of 78 km/h from any side, limited by its endurance",  # And 1 h, 2.6.
        "10:36 UTC (4 h 36 min)  V2",
    ]


def test_a_second_sortie_is_not_another_uav():
    document = planar((0, 100), (0, -100), speed=100, sorties=2)
    front = stated(document, *([sortie("UAV1", "V1"), sortie(uav, "V2")] for uav in ("UAV1", "UAV2")))
    assert "Plan 2 is back 2 h 30 min sooner, but sends 1 UAV more." in summary(front)
    assert plot_front(front).axes[0].collections[0].get_array().tolist() == [1, 2]


def test_the_picture_has_one_row_and_one_colour_for_a_uav():
    chart, timeline = plot_routes(two_sorties()).axes
    first, second = (line for line in chart.lines if line.get_zorder() == 3)
    assert first.get_color() == second.get_color() and first.is_dashed() != second.is_dashed()
    assert [label.get_text() for label in timeline.get_yticklabels()] == ["UAV1"]
    bars = [(line.get_label(), *line.get_xdata()) for line in timeline.lines]
    assert ("Usable endurance", 4, 7.1) in bars and ("Turnaround", pytest.approx(3), pytest.approx(3.5)) in bars


def test_a_ships_track_stays_in_view():
    track = [{"time": time, "x": x, "y": 0} for time, x in ((0, 0), (1, 90), (2, 0))]
    document = planar((0, 10, {"on_scene": 2}), speed=100, station={"track": track})
    front = stated(document, [sortie("UAV1", "V1")])
    assert Chart(front.scenario, front.plans).box[1] > 90
    assert "meets its ship at (0, 0)" in summary(front)
    assert any(list(line.get_xdata())[:3] == [0, 90, 0] for line in plot_routes(front).axes[0].lines)


def test_an_unserved_vessel_is_shown_where_it_is_now():
    drifted = (10, 50, {"seen": -2, "motion": {"course": 0, "speed": 10}})
    front = stated(planar((0, 100), drifted, speed=100), [sortie("UAV1", "V1")])
    assert "V2 now at (10, 70): left out" in summary(front) and front.stop_table()[-1]["y"] == 70
    (cross,) = (line for line in plot_routes(front).axes[0].lines if line.get_label() == "UNSERVED")
    assert cross.get_xydata().tolist() == [[10, 70]]


def test_a_stranded_uav_leads_the_summary():
    fleet = [{"id": "U", "airborne": {"x": 0, "y": 200}, "endurance": 1}]
    text = summary(stated(planar((9, 9), speed=100, uavs=None, fleet=fleet), [sortie("U")]))
    assert text.startswith("WARNING: U cannot get home") and text.count("cannot get home") == 1
    assert "SLIM margin: none; it lacks 1 h" in text


def test_the_echo_states_the_new_keys():
    keys = {"sorties": 3, "turnaround": 1.25, "climb": 0.1, "descent": 0.05, "allow_wait": True, "endurance": 0.7}
    ship = {"x": 0, "y": 0, "motion": {"course": 90, "speed": 20}}
    document = planar((0, 9, {"weight": 7}), (9, 0), speed=100, station=ship, objectives=["waiting"], **keys)
    assert understood(load_scenario(document))[1:5] == [
        "Aims: mean wait",
        "Weights in the mean wait: 1 to 7 (V1)",
        "2 UAVs at station (0, 0), a ship on course 90 degrees at 20 km/h; 100 km/h; endurance 42 min; climb 6 min;"
        " descent 3 min; up to 3 sorties each, turnaround 1 h 15 min",
        "A UAV may take off later, or hold in the air, until its way is open",
    ]
