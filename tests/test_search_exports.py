"""Searches in every format, and the likely areas that the map layers draw."""

import math

import numpy as np
import pytest
import shapely

from deap_msr import load_scenario
from deap_msr.model import likely_areas as areas_module
from deap_msr.model.cloud import Cloud
from deap_msr.model.likely_areas import likely_areas

PARTICLES = 4096


def normal(random):
    return random.normal(size=(PARTICLES, 2)) @ [1, 1j]


CLOUDS = {
    "normal": normal,
    "heavy tails": lambda random: normal(random) * random.lognormal(0, 1, PARTICLES),
    "two lobes": lambda random: normal(random) + random.choice([-8, 8], PARTICLES),
    "ashore": lambda random: (lambda all: np.minimum(all.real, 0.3) + 1j * all.imag)(normal(random)),
    "on a rock": lambda random: np.where(random.random(PARTICLES) < 0.6, 3 + 1j, normal(random)),
    "one point": lambda random: np.zeros(PARTICLES, complex),
}


@pytest.fixture
def areas_of(monkeypatch):
    """The 50% and 90% areas of some particles, round the origin of a plane."""
    scenario = load_scenario({"station": {"x": 9, "y": 9}, "uavs": 1, "vessels": [{"id": "A", "x": 0, "y": 0}]})

    def areas(strays, weights):
        monkeypatch.setattr(areas_module, "cloud_of", lambda *_: Cloud(np.zeros(1), strays[None]))
        found = likely_areas(scenario, scenario.vessels[0], 0.0, weights=weights)
        assert all((ring[0] == ring[-1]).all() for area in found for rings in area for ring in rings)
        return [shapely.MultiPolygon([(outer, holes) for outer, *holes in area]) for area in found]

    return areas


@pytest.mark.parametrize("shape", CLOUDS)
def test_an_area_holds_its_share_of_the_particles_and_of_fresh_ones(shape, areas_of):
    strays, fresh = (CLOUDS[shape](np.random.default_rng(seed)) for seed in (1, 2))
    for share, area in zip((0.5, 0.9), areas_of(strays, np.ones(PARTICLES)), strict=True):
        held, held_afresh = (shapely.contains_xy(area, one.real, one.imag).mean() for one in (strays, fresh))
        at_one_point = {"on a rock": 0.62, "one point": 1}.get(shape, 0)
        assert area.is_valid and share <= held <= max(share + 0.015, at_one_point)
        assert held_afresh == pytest.approx(held, abs=0.03)


def test_the_areas_of_normal_lobes_are_their_circles(areas_of):
    areas = areas_of(CLOUDS["two lobes"](np.random.default_rng(1)), np.ones(PARTICLES))
    for share, area in zip((0.5, 0.9), areas, strict=True):
        assert [lobe.area for lobe in area.geoms] == pytest.approx([-2 * math.pi * math.log(1 - share)] * 2, rel=0.1)


def test_water_that_was_searched_is_a_hole(areas_of):
    strays = normal(np.random.default_rng(1))
    weights = np.where(abs(strays) < 1.2, 0.01, 1)
    half, most = areas_of(strays, weights)
    assert not half.contains(shapely.Point(0, 0)) and len(most.geoms[0].interiors) == 1
    assert np.average(shapely.contains_xy(most, strays.real, strays.imag), weights=weights) == pytest.approx(0.9, 0.01)
    assert all(area.is_empty for area in areas_of(strays, np.zeros(PARTICLES)))
