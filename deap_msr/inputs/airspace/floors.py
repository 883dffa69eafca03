"""Where a zone begins, however its file spells that."""

from collections.abc import Mapping


def floor_among(properties: Mapping[str, object]) -> float:
    """The lowest that a zone with these attributes may begin, in metres."""
    return 0.0


def floor_of(text: str) -> float:
    """The same for a limit in words, like "3500 ft AMSL" or "FL65"."""
    return 0.0
