"""What all pictures share."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.figure import Figure

from deap_msr.report.labels import fonts_for

_STYLE: dict = {
    "text.parse_math": False,  # A name with dollar signs is not a formula.
    "text.usetex": False,
    "axes.formatter.useoffset": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}


class Picture(Figure):
    """A figure that pyplot does not own, so that it needs no display and still shows in a notebook."""

    def png(self) -> bytes:
        buffer = io.BytesIO()
        with _styled(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
            self.savefig(buffer, format="png", dpi=110)
        return buffer.getvalue()

    _repr_png_ = png


@contextmanager
def new_picture(width: float, height: float, names: Iterable[str] = ()) -> Iterator[Picture]:
    """`names` are the user's, which may need other fonts."""
    with _styled(), matplotlib.rc_context({"font.family": fonts_for(names)}):
        yield Picture(figsize=(width, height), layout="constrained")


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE):
        yield
