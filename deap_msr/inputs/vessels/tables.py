"""Tables in text or xlsx, as a header and numbered rows of text."""

import csv
import warnings
from collections.abc import Iterator, Mapping
from datetime import timedelta
from itertools import islice
from typing import Any, BinaryIO, NamedTuple

from deap_msr.errors import InputError, listed, shown
from deap_msr.files.text import lines
from deap_msr.inputs.vessels.columns import is_header

HEADER_WITHIN = 100
NO_HEADER = (
    f"no header in the first {HEADER_WITHIN} rows names the columns lat and lon, or id and position."
    " Vessels can be CSV, TSV, xlsx, GeoJSON, or AIS as CSV or NMEA"
)

Rows = Iterator[tuple[int, list[str]]]


class TextTable(NamedTuple):
    file: BinaryIO
    encoding: str
    delimiter: str
    header_row: int
    header: list[str]

    def rows(self) -> Rows:
        """Strictly, with quoted cells that may span lines."""
        reader = csv.reader(self._body(), delimiter=self.delimiter, skipinitialspace=True)
        row = self.header_row + 1
        try:
            for cells in reader:
                if any(cell.count(self.delimiter) >= len(self.header) - 1 and "\n" in cell for cell in cells):
                    raise InputError(f'row {row}: a quote (") is not closed, so the cell swallows the rows after it')
                yield row, cells
                row = self.header_row + reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"row {row}: is not valid CSV: {error}") from None

    def log_rows(self) -> Rows:
        """Line by line, so that a stray quote spoils only its own line."""
        for row, line in enumerate(self._body(), self.header_row + 1):
            yield row, _cells(line, self.delimiter)

    def _body(self) -> Iterator[str]:
        return islice(lines(self.file, self.encoding), self.header_row, None)


class SheetTable(NamedTuple):
    header_row: int
    header: list[str]
    body: Rows

    def rows(self) -> Rows:
        return self.body

    def log_rows(self) -> Rows:
        return self.body


Table = TextTable | SheetTable


def text_table(file: BinaryIO, encoding: str, head: list[str]) -> TextTable | None:
    for row, line in enumerate(head[:HEADER_WITHIN], 1):
        for delimiter in sorted(";\t,|", key=line.count, reverse=True):
            if is_header(cells := _cells(line, delimiter)):
                return TextTable(file, encoding, delimiter, row, cells)
    return None


def _cells(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            pass
    return line.rstrip("\n").split(delimiter)


def record_table(records: object) -> SheetTable:
    """Each record is a row, counted from 1, with its keys as the columns."""
    if not isinstance(records, list) or not records or not all(isinstance(record, Mapping) for record in records):
        raise InputError(f"{shown(records)} must be a file, a DataFrame or a list of dicts, with at least one vessel")
    rows = [dict(_flattened(record)) for record in records]
    header = list(dict.fromkeys(key for row in rows for key in row))
    if not is_header(header):
        raise InputError(
            f"the columns {listed(map(shown, header))} must include lat and lon, x and y, or id and position"
        )
    return SheetTable(0, header, enumerate(([_value_text(row.get(key)) for key in header] for row in rows), 1))


def _flattened(record: Mapping) -> Iterator[tuple[str, object]]:
    for key, value in record.items():
        yield from _flattened(value) if isinstance(value, Mapping) else [(str(key), value)]


def sheet_table(file: BinaryIO) -> SheetTable:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            books = [openpyxl.load_workbook(file, read_only=True, data_only=values) for values in (True, False)]
    except Exception:  # openpyxl passes on whatever zipfile and the XML parser raise.
        raise InputError("is a zip archive but not a readable .xlsx workbook; unpack it, or save it again") from None
    tables = {}
    for values, formulas in zip(books[0].worksheets, books[1].worksheets, strict=True):
        rows = _sheet_rows(values, formulas)
        if found := next(((row, cells) for row, cells in islice(rows, HEADER_WITHIN) if is_header(cells)), None):
            tables[values.title] = SheetTable(*found, rows)
    if len(tables) > 1:
        raise InputError(f"the sheets {listed(map(shown, tables))} all list vessels; keep one")
    if not tables:
        raise InputError(NO_HEADER)
    return tables.popitem()[1]


def _sheet_rows(values: Any, formulas: Any) -> Rows:
    values.reset_dimensions()  # Some programs state too small a range, which would drop rows.
    formulas.reset_dimensions()
    try:
        for row, (cells, sources) in enumerate(zip(values.iter_rows(), formulas.values, strict=True), 1):
            yield row, list(map(_cell_text, cells, sources))
    except Exception as error:
        raise InputError(f"sheet {shown(values.title)} is damaged: {error}") from None


def _cell_text(cell: Any, source: object) -> str:
    value = cell.value
    if value is None and cell.data_type == "n":
        value = source  # A formula that was never calculated must not pass for an empty cell.
    return _value_text(value)


def _value_text(value: object) -> str:
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.0f} s"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None or value != value else str(value)
