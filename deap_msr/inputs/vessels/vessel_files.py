"""Recognising a file of vessels by its content."""

import os
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any

from deap_msr.errors import InputError, located
from deap_msr.files.documents import parse_json, plain
from deap_msr.files.text import detect_encoding, lines, opened, warn_of_code_page, whole_text
from deap_msr.inputs.vessels.ais_table import is_ais_table, read_ais_table
from deap_msr.inputs.vessels.columns import find_columns
from deap_msr.inputs.vessels.geojson_points import read_geojson_points
from deap_msr.inputs.vessels.sightings import LatestFixes, Sighting
from deap_msr.inputs.vessels.tables import NO_HEADER, Table, record_table, sheet_table, text_table
from deap_msr.inputs.vessels.vessel_list import read_vessel_list

LINES_SNIFFED = 1000

Vessels = str | os.PathLike[str] | Iterable[Any]
"""A file, a pandas DataFrame or a list of records."""


def source_name(source: Vessels) -> Path:
    """How messages name it."""
    return Path(source) if isinstance(source, str | os.PathLike) else Path("vessels")


def read_vessels(source: Vessels, at: float | None) -> list[Sighting]:
    path = source_name(source)
    if not isinstance(source, str | os.PathLike):
        with located(path):
            return _from_table(path, record_table(plain(source)), at)
    with located(path), opened(path) as file:
        if file.read(4) == b"PK\x03\x04":
            return _from_table(path, sheet_table(file), at)
        encoding = detect_encoding(file)
        head = [line[:10_000] for line in islice(lines(file, encoding), LINES_SNIFFED)]
        start = "".join(head).lstrip()
        if not start:
            raise InputError("is empty")
        if start.startswith("{"):
            return read_geojson_points(parse_json(whole_text(file, path)))
        if table := text_table(file, encoding, head):
            if encoding == "cp1252":
                warn_of_code_page(path)
            return _from_table(path, table, at)
        from deap_msr.inputs.vessels.nmea import SENTENCE, read_nmea  # pyais is slow to import.

        if not SENTENCE.search(start):
            raise InputError(NO_HEADER)
        fixes = LatestFixes(at)
        read_nmea(lines(file, encoding), fixes)
        return fixes.sightings(path)


def _from_table(path: Path, table: Table, at: float | None) -> list[Sighting]:
    with located(f"row {table.header_row}"):
        columns, others = find_columns(table.header)
    if not is_ais_table(columns):
        return read_vessel_list(path, table, columns, others)
    fixes = LatestFixes(at)
    read_ais_table(table, columns, fixes)
    return fixes.sightings(path)
