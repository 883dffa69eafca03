"""Names on a map: in a font that has their letters, and never on top of each other."""

import logging
from collections.abc import Iterable
from functools import cache

import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes

from deap_msr.errors import listed
from deap_msr.report.chart import Chart

MOST_LABELLED = 60
"""Vessels. More names would hide the routes."""
USUAL_FONT = "DejaVu Sans"
_OFFSETS = [
    (side * dx, dy)
    for dx, dy in ((8, 5), (8, -12), (13, -3), (10, 17), (10, -24), (26, 8), (26, -15), (16, 30), (16, -37))
    for side in (1, -1)
]
"""Points from a mark to the places for its name, the best first."""
_PLACES_WITHOUT_A_LINE = 6
"""The others are too far to tell whose name it is."""
_PLACES_PER_MARK = 20
"""Covering one mark is as bad as going so far down the list, which is shorter."""
_HEIGHT, _LETTER, _MARK_RADIUS, _MAP_WIDTH = 9.0, 5.0, 5, 560
"""Points, about."""
_WIDE_LETTERS = 0x2E80
"""Past this code point come the Chinese, Japanese and Korean, which are twice as wide."""

log = logging.getLogger(__name__)


@cache
def _letters_of(path: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


@cache
def _font_for(letter: str) -> str | None:
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name != USUAL_FONT, font.style != "normal"))
    usable = (font for font in fonts if "Last Resort" not in font.name)  # That one draws a box for every letter.
    return next((font.name for font in usable if ord(letter) in _letters_of(font.fname)), None)


def fonts_for(names: Iterable[str]) -> list[str]:
    """The installed families that the names need. Warns of names that none can draw."""
    unusual = [name for name in names if not name.isascii()]
    if lacking := [name for name in unusual if not can_draw(name)]:
        log.warning(
            "No installed font has the letters of %s, so pictures number them as in the scenario. The page shows them"
            " all; a font such as Noto Sans CJK brings them into the pictures.",
            listed(lacking),
        )
    return list(dict.fromkeys([USUAL_FONT, *filter(None, map(_font_for, sorted(set("".join(unusual)))))]))


def can_draw(name: str) -> bool:
    return name.isascii() or all(map(_font_for, name))


def drawable(name: str, ids: Iterable[str], most: int = 24) -> str:
    """Cut to length; or its number among `ids`, if no font has its letters."""
    if not can_draw(name):
        return f"#{list(ids).index(name) + 1}" if ids else "(name in the page)"
    return name if len(name) <= most else name[: most - 1] + "…"


def on_paper(chart: Chart, points: np.ndarray) -> np.ndarray:
    """About where map points fall, in typographic points from the lower left corner."""
    return (points - chart.box[::2]) * (1, chart.stretch) * _MAP_WIDTH / (chart.box[1] - chart.box[0])


def place_labels(axes: Axes, chart: Chart, labels: list[tuple[str, np.ndarray, str]], marks: np.ndarray) -> int:
    """Each text, point and colour goes where it covers no other text, and fewest marks. Counts those without room."""
    taken, left_out = np.empty((0, 4)), 0
    dots, corner = on_paper(chart, marks), on_paper(chart, np.array(chart.box[1::2]))
    for text, point, colour in labels:
        width = _LETTER * (len(text) + sum(ord(letter) > _WIDE_LETTERS or letter.isupper() / 4 for letter in text))
        lows = on_paper(chart, point) + [(dx if dx > 0 else dx - width, dy) for dx, dy in _OFFSETS]
        boxes = np.hstack([lows, lows + (width, _HEIGHT)])
        apart = (boxes[:, None, :2] >= taken[:, 2:] + 1) | (boxes[:, None, 2:] <= taken[:, :2] - 1)
        overlaps = ~np.all(np.any(apart, axis=2), axis=1)
        outside = (boxes[:, :2] < 0).any(axis=1) | (boxes[:, 2:] > corner).any(axis=1)
        is_near = (dots > boxes[:, None, :2] - _MARK_RADIUS) & (dots < boxes[:, None, 2:] + _MARK_RADIUS)
        covered = is_near.all(axis=2).sum(axis=1)
        crowding = np.where(overlaps | outside, np.inf, covered + np.arange(len(boxes)) / _PLACES_PER_MARK)
        if crowding[best := int(crowding.argmin())] == np.inf:
            left_out += 1
            continue
        taken = np.vstack([taken, boxes[best]])
        line = (
            None if best < _PLACES_WITHOUT_A_LINE else {"arrowstyle": "-", "lw": 0.4, "color": "#777777", "shrinkA": 0}
        )
        style: dict = {"size": 8, "color": colour, "arrowprops": line, "zorder": 9}
        side = "left" if _OFFSETS[best][0] > 0 else "right"
        label = axes.annotate(text, tuple(point), _OFFSETS[best], textcoords="offset points", ha=side, **style)
        label.set_in_layout(False)
    return left_out
