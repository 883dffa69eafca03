"""MMSIs, which spreadsheets take for amounts and write accordingly."""

import re

from deap_msr.errors import InputError, shown

_GROUPED = re.compile(r"(\d{3})([.,'’\s]?)(\d{3})\2(\d{3})(?:[.,]0+)?")
_SCIENTIFIC = re.compile(r"(\d)(?:[.,](\d*))?e\+0*8", re.IGNORECASE)


def plain_mmsi(text: str) -> str:
    """The nine digits, or the text itself if it is something else.

    >>> {plain_mmsi(text) for text in ("972000003.0", "972.000.003", "972 000 003", "9.72000003E+08")}
    {'972000003'}
    """
    if grouped := _GROUPED.fullmatch(text):
        return "".join(grouped.group(1, 3, 4))
    if scientific := _SCIENTIFIC.fullmatch(text):
        digits = scientific[1] + (scientific[2] or "")
        if len(digits) < 9:
            raise InputError(f"{shown(text)} is an MMSI that a spreadsheet has rounded; format the column as text")
        return digits[:9]
    return text
