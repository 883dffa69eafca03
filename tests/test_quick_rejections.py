"""What boxes and other quick looks rule out must be what the full sums rule out too."""

import math
from dataclasses import replace

import numpy as np
import pytest

from deap_msr import load_scenario
from deap_msr.model import diversions, margins
from deap_msr.model.areas import Circle, Polygon, Round, Storm, area_title
from deap_msr.model.boxes import Boxes
from deap_msr.model.environment import Environment
from deap_msr.model.gales import are_in_storms, first_entries, hours_inside
from deap_msr.model.geometry import LatLon, Point, as_array, as_positions, circle, distances, moved
from deap_msr.model.pieces import Pieces
from deap_msr.model.plan import Plan
from deap_msr.model.remembering import remembering_the_last
from deap_msr.model.track import Trail

WORLDS = {
    "plane": Point(0.0, 0.0),
    "gulf": LatLon(28.0, -90.0),
    "equator": LatLon(0.0, 0.0),
    "180th meridian": LatLon(-55.0, 180.0),
    "north pole": LatLon(89.5, 170.0),
    "south pole": LatLon(-90.0, 0.0),
}
SPREADS = (3.0, 200.0, 3000.0)
"""km from the middle of a world."""
HOURS = 10.0


class World:
    def __init__(self, middle, spread):
        self.middle, self.spread, self.geographic = middle, spread, isinstance(middle, LatLon)
        self.rng = np.random.default_rng(24)

    def rows(self, count):
        courses, lengths = self.rng.uniform(0, 360, count), self.rng.uniform(0, self.spread, count)
        return moved(as_array([self.middle]), courses, lengths, self.geographic)

    def places(self, count):
        return as_positions(self.rows(count), self.geographic)

    def times(self, count):
        return np.sort(self.rng.uniform(0, HOURS, count))

    def radius(self):
        return self.rng.uniform(0, self.spread / 3)

    def trail(self):
        """A third of them are at rest."""
        count = self.rng.integers(2, 5)
        rows = self.rows(count) if self.rng.integers(3) else self.rows(1).repeat(count, axis=0)
        return Trail(self.times(count), rows, self.geographic)

    def round(self):
        count = self.rng.integers(1, 5)
        entries = zip(self.times(count).tolist(), self.places(count), strict=True)
        return Round(tuple(Circle(time, place, self.radius()) for time, place in entries))

    def polygon(self):
        """As a file may hold: it does not cross itself, and spans under 180 degrees."""
        while True:
            polygon = Polygon(tuple(self.places(4)))
            west, _, east, _ = polygon.shape.bounds
            if polygon.shape.is_valid and not (self.geographic and east - west >= 180):
                return polygon

    def areas(self, count):
        return tuple(make() for _ in range(count // 2) for make in (self.round, self.polygon))


@pytest.fixture(params=[(name, spread) for name in WORLDS for spread in SPREADS], ids=str)
def world(request):
    name, spread = request.param
    return World(WORLDS[name], spread)


def test_closures_are_those_of_every_area(world):
    areas = world.areas(12)
    environment = Environment(closed_areas=areas)
    for trail in (world.trail() for _ in range(40)):
        every = [(area_title(area, number), area.spells(trail)) for number, area in enumerate(areas, 1)]
        assert environment.closures(trail) == [(title, spells) for title, spells in every if spells]


def test_a_long_trail_is_held_against_areas_to_its_very_end():
    places = np.column_stack([np.arange(1000.0), np.zeros(1000)])
    areas = tuple(Round((Circle(0.0, Point(x, 0.0), 0.1),)) for x in (0.5, 500.5, 998.5))
    environment, trail = Environment(closed_areas=areas), Trail(np.arange(1000.0), places, False)
    assert len(environment.closures(trail)) == 3
    assert [title for title, _ in environment.with_only(areas[2].__eq__).closures(trail)] == ["no-fly area 3"]


def test_many_trails_at_once_meet_storms_as_each_does_alone(world):
    areas, trails = [world.round() for _ in range(8)], [world.trail() for _ in range(40)]
    spells = [[spell for area in areas for spell in area.spells(trail)] for trail in trails]
    hours = {index: sum(end - begin for begin, end in own) for index, own in enumerate(spells) if own}
    assert hours
    assert hours_inside(areas, trails) == pytest.approx(hours)
    assert first_entries(areas, trails).tolist() == [min(own, default=[math.inf])[0] for own in spells]


def test_cut_pieces_lie_on_their_trail(world):
    trails, cuts = [world.trail() for _ in range(10)], world.times(6)
    pieces = Pieces.of(trails).cut_at(cuts)
    for owner, trail in enumerate(trails):
        own = pieces.only(np.flatnonzero(pieces.owners == owner))
        times = np.union1d(trail.times, cuts.clip(trail.times[0], trail.times[-1]))
        assert own.times.tolist() == [times[:-1].tolist(), times[1:].tolist()]
        expected = trail.positions_at(own.times.ravel())
        assert distances(own.positions.reshape(-1, 2), expected, world.geographic).max() < 1e-6


def test_a_place_just_inside_a_storm_is_found(world):
    for centre in world.places(10):
        storm = Storm(centre, world.radius())
        for share, is_inside in ((0.9999, True), (1.0001, False)):
            ring = circle(centre, share * storm.radius, 24)
            assert set(are_in_storms([storm], ring, world.geographic)) == {is_inside}


def test_all_within_the_depth_of_a_place_is_closed(world):
    environment = Environment(closed_areas=world.areas(12))
    depths = {place: environment.depth_of(place) for place in world.places(20)}
    assert any(depths.values())
    for place in filter(depths.get, depths):
        ring = as_positions(circle(place, 0.9 * depths[place], 8), world.geographic)
        assert depths[place] < 0.01 or all(environment.closed_at(point, HOURS / 2) for point in ring)


def test_margins_are_those_of_every_point_and_step(world, monkeypatch):
    def delays():
        return [margins._delays_until_covered(points, circles).tolist() for circles in tracks]

    points = Trail(world.times(50), world.rows(50), world.geographic)
    tracks = [margins._in_steps(world.round().trail, 0.0, HOURS) for _ in range(8)]
    quick = delays()
    monkeypatch.setattr(Boxes, "overlaps", lambda own, others: np.ones((others.size, own.size), bool))
    assert quick == delays()


def test_no_station_in_range_is_taken_for_too_far(world, monkeypatch):
    home, start, *others = (place._asdict() for place in world.places(20))
    document = {
        "stations": [{"id": f"S{number}", **place} for number, place in enumerate([home, *others])],
        "fleet": [{"id": "U", "station": "S0", "airborne": start, "endurance": world.spread / 200}],
        "speed": 100,
        "wind": {"from": 200, "speed": 80},
        "vessels": [{"id": "V", **home}],
    }
    scenario = load_scenario(document)
    quick = diversions.diversions(scenario, scenario.fleet[0])
    monkeypatch.setattr(diversions, "_is_surely_too_far", lambda *_: False)
    assert quick == diversions.diversions(scenario, scenario.fleet[0])


def test_an_answer_is_remembered_only_for_the_same_scenario_and_plan():
    answers = iter("abcd")
    ask = remembering_the_last(lambda *_: [next(answers)])
    scenario, plan = load_scenario("paper-5"), Plan({}, (), ())
    other_scenario, other_plan = replace(scenario), replace(plan)
    asked = [(scenario, plan), (scenario, plan), (scenario, other_plan), (other_scenario, other_plan)]
    assert [ask(*pair) for pair in asked] == [["a"], ["a"], ["b"], ["c"]]
