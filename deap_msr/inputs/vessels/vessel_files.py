"""Recognising a file of vessels by its content."""

import os
import re
from collections.abc import Iterable
from contextlib import nullcontext
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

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
from deap_msr.inputs.vessels.columns import find_columns
from deap_msr.inputs.vessels.companions import with_companions_joined
from deap_msr.inputs.vessels.fixes import LatestFixes
from deap_msr.inputs.vessels.geojson_points import feature_records
from deap_msr.inputs.vessels.log_table import is_log, read_log_table
from deap_msr.inputs.vessels.records import is_json_lines, json_lines_table, record_table, records_in
from deap_msr.inputs.vessels.sightings import Sighting
from deap_msr.inputs.vessels.tables import NO_HEADER, Table, text_table
from deap_msr.inputs.vessels.vessel_list import read_vessel_list
from deap_msr.inputs.vessels.workbooks import sheet_table
from deap_msr.inputs.vessels.xml_points import xml_records

LINES_SNIFFED = 1000
_OTHER_TEXTS = {
    r"\$G[A-Z](RMC|GGA),": "is an NMEA log without AIS sentences, so it holds only the receiver's own position",
    r"\$PCDIN|\$MXPGN|,1290(38|39),": "is an NMEA 2000 log; convert it to NMEA 0183 sentences (!AIVDM)",
    r"CENTER LOCATED NEAR|WARNING POSITION|, +BEST,": "is a storm report, which goes after --storm",
}

Vessels = str | os.PathLike[str] | Iterable[Any]
"""A file, a pandas DataFrame or a list of records."""


def source_name(source: Vessels) -> Path:
    """How messages name it."""
    if not isinstance(source, str | os.PathLike):
        return Path("vessels")
    return Path("standard input" if str(source) == STANDARD_INPUT else source)


def read_vessels(source: Vessels, at: float | None, encoding: str | None = None) -> list[Sighting]:
    path = source_name(source)
    if not isinstance(source, str | os.PathLike):
        with located(path):
            return _from_table(path, record_table(plain(source)), at)
    with located("--encoding"):
        stated = None if encoding is None else encoding_named(encoding)
    with located(path), opened(Path(source)) as file:
        if file.read(4) == ZIP:
            return _from_table(path, sheet_table(file), at)
        encoding = detect_encoding(file, stated)
        try:
            return _from_text(path, file, encoding, at)
        except InputError as error:
            raise InputError(
                f"{error}. It is not Unicode: {OTHER_ENCODING}" if encoding == GUESSED else error
            ) from None


def _from_text(path: Path, file: BinaryIO, encoding: str, at: float | None) -> list[Sighting]:
    head = [line[:10_000] for line in islice(filter(None, lines(file, encoding)), LINES_SNIFFED)]
    if not (start := "".join(head).lstrip()):
        raise InputError("is empty" if len(head) < LINES_SNIFFED else NO_HEADER)
    has_sentences, table = re.search(r"[!$][A-Z]{2}VD[MO],", start), None
    if is_json_lines(head):
        if not has_sentences or re.search(r'"lat', start, re.IGNORECASE):
            table = json_lines_table(partial(lines, file, encoding))
    elif re.match(r"{|\[\s*[\[{\]]", start):
        document = parse_json(whole_text(file, path, encoding))
        table = record_table(feature_records(document) or records_in(document))
    elif re.match(r"<[?!a-zA-Z]", start) and not has_sentences:
        table = record_table(xml_records(path, whole_text(file, path, encoding)))
    elif (table := text_table(file, encoding, head)) and encoding == GUESSED:
        warn_of_code_page(path)
    if table:
        return _from_table(path, table, at)
    if not has_sentences:
        raise InputError(next((advice for mark, advice in _OTHER_TEXTS.items() if re.search(mark, start)), NO_HEADER))
    from deap_msr.inputs.vessels.nmea import read_nmea  # pyais is slow to import.

    read_nmea(lines(file, encoding), head, at, fixes := LatestFixes(at))
    return fixes.sightings(path)


def _from_table(path: Path, table: Table, at: float | None) -> list[Sighting]:
    sample = table.sample()
    with located(f"row {table.header_row}") if table.header_row else nullcontext():
        joined = with_companions_joined(table, sample)
        sample = sample if joined is table else joined.sample()
        columns, others = find_columns(joined.header, sample)
    if not is_log(joined, columns, sample):
        return read_vessel_list(path, joined, columns, others)
    read_log_table(path, joined, columns, sample, at, fixes := LatestFixes(at))
    return fixes.sightings(path)
