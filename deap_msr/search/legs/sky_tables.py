"""Closed areas, tracks and the wind as kernels see them. `sky.py` fills these tables."""

from typing import NamedTuple

import numpy as np

from deap_msr.model.grid_kernels import Field
from deap_msr.search.tables import FLAG, INDEX, NUMBER, POINT, record_type

# Obstacles, edges and whatever is `flat` lie on the gnomonic plane, where geodesics are straight.
OBSTACLE = record_type(
    centre=POINT,
    radius=NUMBER,
    first_edge=INDEX,
    end_edge=INDEX,
    first_corner=INDEX,
    first_pocket=INDEX,  # From here on, corners lie inside the hull, and matter only to a way that ends in there.
    end_corner=INDEX,
)
CORNER = record_type(
    place=POINT,
    flat=POINT,
    before=POINT,  # Unit vectors to its neighbours.
    after=POINT,
    first_link=INDEX,
    end_link=INDEX,
    is_charted=FLAG,  # Whether its rows of `Sky.gaps` and `Sky.toward` are filled.
)
# A clear leg to a corner, or a way that begins with one.
LINK = record_type(length=NUMBER, corner=INDEX)
# A leg between one end of a way and a corner.
TANGENT = record_type(
    length=NUMBER,
    least=NUMBER,  # A lower bound on the whole way through the corner.
    corner=INDEX,
    tested=FLAG,
)
# A moving circle, a ship or a vessel's range, from this time until its next knot.
KNOT = record_type(time=NUMBER, centre=POINT, radius=NUMBER, velocity=POINT, growth=NUMBER)


class Sky(NamedTuple):
    obstacles: np.ndarray
    edges: np.ndarray
    """Rows of x1, y1, x2 and y2."""
    corners: np.ndarray
    links: np.ndarray
    gaps: np.ndarray
    """For a goal and a corner, the length of the shortest way."""
    toward: np.ndarray
    """For a goal and a corner, the next corner."""
    knots: np.ndarray
    """The tracks of the moving circles, then of ships and of vessels, one after another."""
    first_knots: np.ndarray
    storm_count: int
    winds: Field
    """Aloft, in the plane's axes."""
    wind_step: float
    """km for which it counts as steady; 0 if the wind is uniform."""
    wind_span: float
    """km across the box that UAVs fly in."""
    steady_hours: float
    """A piece of a leg may take so much longer or shorter than was guessed, and still meet the same wind."""
    wind_rise_per_km: float
    wind_rise_per_hour: float
    """At most."""
    involved: np.ndarray
    """A stack of the obstacles that have been in the way. This and the rest are scratch space."""
    tangents: np.ndarray
    """A row for the start of a way, and one for its end."""
    turns: np.ndarray
    spare_turns: np.ndarray
    best_links: np.ndarray
    queue: np.ndarray


SCRATCH = ("involved", "tangents", "turns", "spare_turns", "best_links", "queue")
