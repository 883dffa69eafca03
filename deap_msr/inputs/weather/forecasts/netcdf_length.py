"""The length that a classic NetCDF file should have. The library reads what is cut off as zeros, without a word."""

import math
from pathlib import Path
from typing import BinaryIO

from deap_msr.errors import InputError
from deap_msr.inputs.weather.forecasts.unpacking import CLASSIC_NETCDF

BYTES_OF_TYPE = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}
WORD = 4


def check_length(path: Path) -> None:
    size = path.stat().st_size
    with path.open("rb") as file:
        magic = file.read(WORD)
        if magic not in CLASSIC_NETCDF:
            return  # HDF5 checks its own.
        try:
            needed = _Header(file, magic[-1], size).end_of_data()
        except (EOFError, LookupError):
            raise InputError("is cut short or damaged in its header; fetch it again") from None
    if size < needed:
        raise InputError(f"is cut short: it has {size:,} of its {needed:,} bytes; fetch it again")


def _padded(length: int) -> int:
    return length + -length % WORD


class _Header:
    def __init__(self, file: BinaryIO, version: int, size: int) -> None:
        self._file, self._size = file, size
        self._count_width = 8 if version == 5 else 4
        self._offset_width = 4 if version == 1 else 8

    def end_of_data(self) -> int:
        records = self._count()
        if records == 256**self._count_width - 1:  # Written as a stream, so the length gives the count.
            records = 0
        dimensions = [self._dimension() for _ in self._entries()]
        self._skip_attributes()
        variables = [self._variable(dimensions) for _ in self._entries()]
        slabs = [length for _, length, is_record in variables if is_record]
        record = slabs[0] if len(slabs) == 1 else sum(map(_padded, slabs))
        ends = (begin + length + is_record * (records - 1) * record for begin, length, is_record in variables)
        return max(ends, default=0)

    def _number(self, width: int) -> int:
        if len(content := self._file.read(width)) < width:
            raise EOFError
        return int.from_bytes(content)

    def _count(self) -> int:
        return self._number(self._count_width)

    def _skip(self, length: int) -> None:
        if length > self._size:
            raise EOFError
        self._file.seek(_padded(length), 1)

    def _entries(self) -> range:
        self._skip(WORD)
        return range(self._count())

    def _dimension(self) -> int:
        self._skip(self._count())
        return self._count()

    def _skip_attributes(self) -> None:
        for _ in self._entries():
            self._skip(self._count())
            self._skip(BYTES_OF_TYPE[self._number(WORD)] * self._count())

    def _variable(self, dimensions: list[int]) -> tuple[int, int, bool]:
        """Its offset, the length of one record or of all of it, and whether it has records."""
        self._skip(self._count())
        shape = [dimensions[self._count()] for _ in range(self._count())]
        self._skip_attributes()
        length = BYTES_OF_TYPE[self._number(WORD)] * math.prod(filter(None, shape))
        self._count()  # Its stated size, which overflows at 4 GB.
        return self._number(self._offset_width), length, 0 in shape
