"""Recognising a file of vessels by its content."""

import os
import re
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from deap_msr.errors import InputError, located
from deap_msr.files.archives import ZIP
from deap_msr.files.documents import parse_json, plain
from deap_msr.files.text import (
    GUESSED,
    OTHER_ENCODING,
    STANDARD_INPUT,
    detect_encoding,
    encoding_named,
    lines,
    opened,
    warn_of_code_page,
    whole_text,
)
from deap_msr.files.undated_times import JUST_WRONG, now
from deap_msr.inputs.vessels.companions import with_columns
from deap_msr.inputs.vessels.fixes import LatestFixes
from deap_msr.inputs.vessels.geojson_points import feature_records
from deap_msr.inputs.vessels.layouts import VESSEL_NEWS, VESSELS, Layout
from deap_msr.inputs.vessels.log_table import is_log, read_log_table
from deap_msr.inputs.vessels.motion_columns import NMEA
from deap_msr.inputs.vessels.records import is_json, is_json_lines, json_lines_table, record_table, records_in
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.inputs.vessels.tables import Table, first_lines, no_header, text_table
from deap_msr.inputs.vessels.vessel_list import read_vessel_list
from deap_msr.inputs.vessels.workbooks import sheet_table
from deap_msr.inputs.vessels.xml_points import xml_records
from deap_msr.model.scenario import Vessel

_OTHER_TEXTS = {
    r"\$G[A-Z](RMC|GGA),": "is an NMEA log without AIS sentences, so it holds only the receiver's own position",
    r"\$PCDIN|\$MXPGN|,1290(38|39),": "is an NMEA 2000 log; convert it to NMEA 0183 sentences (!AIVDM)",
    r"CENTER LOCATED NEAR|WARNING POSITION|ATCG MIL": "is a storm report, which goes after --storm",
    r", +(BEST|OFCL|JTWC|CARQ),": "is a storm report, which goes after --storm",
}

Vessels = str | os.PathLike[str] | Iterable[Any]
"""A file, a pandas DataFrame or a list of records."""


class _Reading(NamedTuple):
    path: Path
    layout: Layout
    at: float | None
    latest: float
    known: Mapping[str, Vessel]


def source_name(source: Vessels, keyword: str = "vessels") -> Path:
    """How messages name it."""
    if not isinstance(source, str | os.PathLike):
        return Path(keyword)
    return Path("standard input" if str(source) == STANDARD_INPUT else source)


def stated_encoding(name: str | None) -> str | None:
    with located("--encoding"):
        return None if name is None else encoding_named(name)


def read_vessels(
    source: Vessels,
    at: float | None,
    encoding: str | None = None,
    known: Mapping[str, Vessel] | None = None,
    latest: float | None = None,
) -> list[Sighting]:
    """With `known` vessels it is news. Without `at`, times that have no date lie before `latest`, or else now."""
    latest = (latest or now()) if at is None else at + JUST_WRONG
    reading = _Reading(source_name(source), VESSEL_NEWS if known else VESSELS, at, latest, known or {})
    if not isinstance(source, str | os.PathLike):
        with located(reading.path):
            return _from_table(reading, record_table(reading.layout, plain(source)))
    stated = stated_encoding(encoding)
    with located(reading.path), opened(Path(source)) as file:
        if file.read(4) == ZIP:
            return _from_table(reading, sheet_table(reading.layout, file))
        encoding = detect_encoding(file, stated)
        try:
            return _from_text(reading, file, encoding)
        except InputError as error:
            raise InputError(
                f"{error}. It is not Unicode: {OTHER_ENCODING}" if encoding == GUESSED else error
            ) from None


def _from_text(reading: _Reading, file: BinaryIO, encoding: str) -> list[Sighting]:
    path, layout = reading.path, reading.layout
    head = first_lines(layout, file, encoding)
    start = "".join(head).lstrip()
    has_sentences, table = re.search(r"[!$][A-Z]{2}VD[MO],", start), None
    if is_json_lines(head):
        if not has_sentences or re.search(r'"lat', start, re.IGNORECASE):
            table = json_lines_table(layout, partial(lines, file, encoding))
    elif is_json(head):
        document = parse_json(whole_text(file, path, encoding))
        table = record_table(layout, feature_records(document) or records_in(layout, document))
    elif re.match(r"<[?!a-zA-Z]", start) and not has_sentences:
        table = record_table(layout, xml_records(path, whole_text(file, path, encoding)))
    elif (table := text_table(layout, file, encoding, head)) and encoding == GUESSED:
        warn_of_code_page(path)
    if table:
        return _from_table(reading, table)
    if not has_sentences:
        advice = (words for mark, words in _OTHER_TEXTS.items() if re.search(mark, start))
        raise InputError(next(advice, no_header(layout)))
    from deap_msr.inputs.vessels.nmea import read_nmea  # pyais is slow to import.

    read_nmea(lines(file, encoding), head, reading.at, fixes := LatestFixes(reading.at))
    return fixes.sightings(path, NMEA)


def _from_table(reading: _Reading, table: Table) -> list[Sighting]:
    table, sample, columns, others = with_columns(table)
    if not is_log(table, columns, sample):
        return read_vessel_list(reading.path, table, columns, others, reading.latest, reading.known)
    return read_log_table(reading.path, table, columns, sample, reading.at)
