"""The keys of one GRIB message, through ecCodes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import eccodes
import numpy as np

from deap_msr.errors import InputError
from deap_msr.inputs.weather.forecasts.grib_messages import Message

MOST_POINTS = 40_000_000
"""In one field, which must be unpacked whole. That is the world at 0.04 degrees, and takes 320 MB."""
GAP = 1e30


class Keys:
    def __init__(self, handle: Any) -> None:
        self._handle = handle

    def __contains__(self, key: str) -> bool:
        return bool(eccodes.codes_is_defined(self._handle, key)) and not eccodes.codes_is_missing(self._handle, key)

    def whole(self, key: str, default: int | None = None) -> int:
        return eccodes.codes_get_long(self._handle, key) if default is None or key in self else default

    def real(self, key: str) -> float:
        return eccodes.codes_get_double(self._handle, key)

    def degrees(self, key: str) -> float:
        return self.real(f"{key}InDegrees")

    def text(self, key: str) -> str:
        return eccodes.codes_get_string(self._handle, key)

    def array(self, key: str) -> np.ndarray:
        return eccodes.codes_get_double_array(self._handle, key)

    def count_points(self) -> int:
        """Checked, since ecCodes takes as much memory as a damaged count asks for."""
        points = self.whole("numberOfDataPoints")
        if not 0 < points <= MOST_POINTS:
            raise InputError(f"has a field of {points:,} points; the limit is {MOST_POINTS:,}. Bring a smaller area")
        if (count := eccodes.codes_get_size(self._handle, "values")) != points:
            raise InputError(f"is damaged: a field has {count:,} values for {points:,} points; fetch it again")
        return points

    def values(self) -> np.ndarray:
        """In the order stored, with NaN for gaps."""
        self.count_points()
        eccodes.codes_set_double(self._handle, "missingValue", GAP)
        values = self.array("values")
        values[values == GAP] = np.nan
        return values


@contextmanager
def keys_of(message: Message) -> Iterator[Keys]:
    try:
        handle = eccodes.codes_new_from_message(message.content())
        try:
            yield Keys(handle)
        finally:
            eccodes.codes_release(handle)
    except eccodes.CodesInternalError as error:
        raise InputError(f"is damaged: the message at byte {message.pieces[0][0]:,} cannot be read ({error})") from None
