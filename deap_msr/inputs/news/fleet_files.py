"""Files of news about UAVs: entries as in a scenario, or a list with columns."""

import logging
import os
import re
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from deap_msr.errors import InputError, located, shown
from deap_msr.files.archives import ZIP
from deap_msr.files.documents import Fields, parse_json, plain
from deap_msr.files.text import GUESSED, detect_encoding, label, opened, warn_of_code_page, whole_text
from deap_msr.inputs.vessels.companions import with_columns
from deap_msr.inputs.vessels.layouts import PLACE_AND_TIME, Layout, dimensions_of, roles_by_title
from deap_msr.inputs.vessels.list_rows import Row, fix_time, list_rows, report_reading
from deap_msr.inputs.vessels.motions import about_plain_speeds
from deap_msr.inputs.vessels.records import is_json, record_table
from deap_msr.inputs.vessels.tables import Table, first_lines, no_header, text_table
from deap_msr.inputs.vessels.vessel_files import source_name, stated_encoding
from deap_msr.inputs.vessels.workbooks import sheet_table
from deap_msr.model.scenario import MAX_UAVS
from deap_msr.model.units import number
from deap_msr.store.deadlines import is_on_the_clock
from deap_msr.store.scenario_keys import NEWEST_FORMAT, POSITION_KEYS, UAV_KEYS

_SPELLINGS = {
    "id": "id uav uavid drone droneid aircraft aircraftid",
    "name": "name uavname dronename callsign",
    **PLACE_AND_TIME,
    "position": PLACE_AND_TIME["position"] + " airborne",
    "station": "station base home landat landsat landingsite landingstation divertto",
    "speed": "speed airspeed cruisespeed tas",
    "endurance": "endurance enduranceleft enduranceremaining remainingendurance timeleft timeremaining flighttimeleft",
    "full_endurance": "fullendurance",
    "reserve": "reserve",
    "ready": "ready readyin readyat readytime",
    "sorties": "sorties sortiesleft flights flightsleft",
    "turnaround": "turnaround turnaroundtime",
    "climb": "climb climbtime",
    "descent": "descent descenttime",
    "max_wind": "maxwind maximumwind windlimit",
}
FLEET = Layout(
    "UAV",
    roles_by_title(_SPELLINGS),
    dimensions_of(UAV_KEYS),
    limits=UAV_KEYS.keys() - {"id"},
    needs="id and what has changed, such as position, endurance or station",
    formats="A fleet can be CSV, TSV, xlsx or JSON",
    is_news=True,
)
ENTRY_KEYS = (*UAV_KEYS, *POSITION_KEYS, "position", "time")

log = logging.getLogger(__name__)

Fleet = str | os.PathLike[str] | Mapping[str, Any] | Iterable[Any]
"""A file, a pandas DataFrame, a list of records, or a dict with `fleet` and `stations`."""


class UavReport(NamedTuple):
    place: str
    """In its file, for messages."""
    id: str
    time: float | None
    values: dict[str, Any]
    """By the keys of a UAV in the scenario file; not yet checked."""


class FleetNews(NamedTuple):
    path: Path
    reports: list[UavReport]
    stations: object = None
    """As in the scenario file; not yet checked."""


def read_fleet(source: Fleet, latest: float, encoding: str | None) -> FleetNews:
    """`latest` places times without a date."""
    path, stated = source_name(source, "fleet"), stated_encoding(encoding)
    with located(path):
        if not isinstance(source, str | os.PathLike):
            return _from_document(path, plain(source), latest)
        with opened(Path(source)) as file:
            if file.read(4) == ZIP:
                return FleetNews(path, _table_reports(path, sheet_table(FLEET, file), latest))
            return _from_text(path, file, detect_encoding(file, stated), latest)


def _from_text(path: Path, file: BinaryIO, encoding: str, latest: float) -> FleetNews:
    head = first_lines(FLEET, file, encoding)
    if is_json(head):
        return _from_document(path, parse_json(whole_text(file, path, encoding)), latest)
    if not (table := text_table(FLEET, file, encoding, head)):
        raise InputError(no_header(FLEET))
    if encoding == GUESSED:
        warn_of_code_page(path)
    return FleetNews(path, _table_reports(path, table, latest))


def _from_document(path: Path, document: object, latest: float) -> FleetNews:
    if isinstance(document, Mapping) and FLEET.is_header(list(map(str, document))):
        document = [document]  # One UAV's.
    top = Fields({"fleet": document} if isinstance(document, list) else document, ("format", "fleet", "stations"))
    top.check_format(NEWEST_FORMAT)
    records = [fields.values for fields in top.each("fleet", Fields, MAX_UAVS)]
    if not records and not top.values.get("stations"):
        raise InputError("lists no UAVs")
    if _have_column_titles(records):
        reports = _table_reports(path, record_table(FLEET, records), latest)
    else:
        reports = top.each("fleet", partial(_entry_report, latest))
        reports = [one._replace(place=f"fleet[{index}] ({one.id!r})") for index, one in enumerate(reports)]
    return FleetNews(path, reports, top.values.get("stations"))


def _have_column_titles(records: list[Mapping[str, Any]]) -> bool:
    """A table would take the position inside a nested station for the UAV's."""
    is_nested = any(isinstance(value, Mapping) for record in records for value in record.values())
    return not is_nested and any(key not in ENTRY_KEYS for record in records for key in record)


def _entry_report(latest: float, entry: object) -> UavReport:
    fields = Fields(entry, ENTRY_KEYS)
    values = {key: fields.values[key] for key in UAV_KEYS if key in fields and key != "id"}
    coordinates = {key: fields.values[key] for key in POSITION_KEYS if key in fields}
    positions = [one for one in (values.get("airborne"), fields.values.get("position"), coordinates) if one]
    if len(positions) > 1:
        raise InputError(f"{shown(positions[0])} and {shown(positions[1])} both give its position; keep one")
    values |= {"airborne": positions[0]} if positions else {}
    return UavReport("", fields.required("id", label), fields.optional("time", partial(fix_time, latest), None), values)


def _table_reports(path: Path, table: Table, latest: float) -> list[UavReport]:
    table, _, columns, others = with_columns(table)
    rows, unused = list_rows(table, columns, others)
    if len(rows) > MAX_UAVS:
        raise InputError(f"lists {len(rows):,} UAVs; the limit is {MAX_UAVS}")
    reports = []
    for row in rows:
        with located(place := f"row {row.number}"):
            reports.append(UavReport(place, _id_in(row), row.time(latest), _values_in(row)))
    has_plain_speeds = any(re.fullmatch(r"[\d.,]*[1-9][\d.,]*", row.values.get("speed", "")) for row in rows)
    if has_plain_speeds and not columns["speed"].unit:
        log.warning("%s: %s.", path, about_plain_speeds("km/h"))
    report_reading(path, rows, unused)
    return reports


def _id_in(row: Row) -> str:
    for role in ("id", "name"):
        if role in row.values:
            return row.read(role, label)
    raise InputError("has no id; every UAV needs one, in a column titled id, UAV or name")


def _values_in(row: Row) -> dict[str, Any]:
    values: dict[str, Any] = {"airborne": row.position()._asdict()} if row.has_position else {}
    for role in filter(row.values.__contains__, UAV_KEYS):
        text = row.values[role]
        if role == "station" or (role == "ready" and is_on_the_clock(text) and row.columns[role].unit == 1):
            values[role] = text
        elif role in FLEET.dimensions:
            values[role] = row.amount(role)
        elif role != "id":
            values[role] = row.read(role, number)
    return values
