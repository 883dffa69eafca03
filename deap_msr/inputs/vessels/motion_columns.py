"""What a source's titles say about its courses and speeds."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from deap_msr.inputs.vessels.columns import Column
from deap_msr.inputs.vessels.motion_cells import Amount
from deap_msr.inputs.vessels.motion_units import METRE_A_SECOND, TENTH, is_over_ground, is_signal_k
from deap_msr.model.units import NAUTICAL_MILE

_ABSENT = Column(-1, "", 0.0)
_MARINE_TRAFFIC = {"SHIP_ID", "SPEED", "STATUS"}


class Stated(NamedTuple):
    """A row's cells."""

    row: int
    course: str
    speed: str
    heading: str = ""
    coarse: bool = False
    """Whether it is an AIS message of type 27."""


class Amounts(NamedTuple):
    """Those cells as numbers."""

    course: Amount | None
    speed: Amount | None
    heading: Amount | None


class MotionColumns(NamedTuple):
    course: Column
    speed: Column
    heading: Column = _ABSENT
    """Only to check the courses by."""
    assumed_unit: str = ""
    """Of speeds, in words, if their title names none."""
    is_log: bool = True
    has_mmsi: bool = True
    is_noaa: bool = False
    course_is_heading: bool = False
    decimal_mark: str | None = None

    def is_ais(self, column: Column) -> bool:
        """Whether it holds what AIS sent, and not a person's word."""
        return is_over_ground(column.title) or (self.is_log and self.has_mmsi)


NMEA = MotionColumns(Column(-1, "COG", 1.0), Column(-1, "SOG", NAUTICAL_MILE))


def is_coarse(kind: str) -> bool:
    """Takes a cell that gives the type of a message."""
    return bool(re.search(r"long ?range|^27(\.0)?$", kind.lower()))


def motion_columns(header: list[str], columns: Mapping[str, Column], is_log: bool, has_courses: bool) -> MotionColumns:
    course, speed, heading = (columns.get(role, _ABSENT) for role in ("course", "speed", "heading"))
    course_is_heading = not has_courses and {"heading", "speed"} <= columns.keys()
    if course_is_heading:
        course, heading = heading, _ABSENT
    unit, assumed = _speed_unit(header, columns, speed, is_log)
    return MotionColumns(
        course,
        speed._replace(unit=unit),
        heading,
        assumed,
        is_log,
        has_mmsi=not columns.keys().isdisjoint(("mmsi", "track")),
        is_noaa="time" in columns and columns["time"].title.lower().replace("_", "") == "basedatetime",
        course_is_heading=course_is_heading,
    )


def _speed_unit(header: list[str], columns: Mapping[str, Column], speed: Column, is_log: bool) -> tuple[float, str]:
    # BarentsWatch has this title too, in knots, but none of Signal K's others.
    if speed.title == "speedOverGround" and any(map(is_signal_k, header)):
        return METRE_A_SECOND, ""
    if speed.unit:
        return speed.unit, ""
    if set(header) >= _MARINE_TRAFFIC:
        return TENTH * NAUTICAL_MILE, "tenths of a knot, as MarineTraffic gives them"
    if columns.keys() & {"mmsi", "track"} and (is_log or "time" in columns):
        return NAUTICAL_MILE, "knots"
    return 1.0, "km/h"
