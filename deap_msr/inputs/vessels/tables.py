"""A table as a header and numbered rows of text, and how to find one in a text file."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from datetime import timedelta
from functools import partial
from itertools import islice, zip_longest
from typing import BinaryIO, NamedTuple

from deap_msr.errors import InputError, located
from deap_msr.files.text import lines
from deap_msr.inputs.vessels.layouts import LONGEST_TITLE, Layout, is_unit

HEADER_WITHIN = 100
ROWS_SAMPLED = 20_000
LINES_SNIFFED = 1000

Rows = Iterator[tuple[int, list[str]]]


class Table(NamedTuple):
    layout: Layout
    header_row: int
    header: list[str]
    rows: Callable[[], Rows]
    """Any damage is an error."""
    log_rows: Callable[[], Rows]
    """Damage spoils only its own row."""
    is_stream: bool = False
    """Whether it is a receiver's messages, one a line."""

    def sample(self) -> list[list[str]]:
        rows = (cells for _, cells in islice(self.log_rows(), ROWS_SAMPLED))
        return [cells for cells in rows if any(map(str.strip, cells)) and cells != self.header]

    def in_header(self) -> AbstractContextManager[None]:
        """Says where an error about the columns lies."""
        return located(f"row {self.header_row}") if self.header_row else nullcontext()


def table_of(layout: Layout, header_row: int, header: list[str], rows: Sequence[tuple[int, list[str]]]) -> Table:
    return Table(layout, header_row, header, rows.__iter__, rows.__iter__)


def no_header(layout: Layout) -> str:
    return f"no header in the first {HEADER_WITHIN} rows names the columns {layout.needs}. {layout.formats}"


def likeliest(tables: Iterable[Table]) -> Table | None:
    """The first with positions, or else the first: a form's heading can pass for the header of news."""
    first = None
    for table in tables:
        if table.layout.gives_positions(table.header):
            return table
        first = first or table
    return first


def header_in(layout: Layout, upper: list[str], lower: list[str]) -> tuple[int, list[str]] | None:
    """How many of the two rows make a header, and its titles. The lower may hold subtitles or units."""
    if not any(layout.role_of(title)[0] for title in upper[:500] if len(title) < LONGEST_TITLE):
        return None
    pairs = [(one.strip(), other.strip()) for one, other in zip_longest(upper, lower, fillvalue="")]
    titles = [_stacked(layout, *pair) for pair in pairs]
    stacked = [title or "" for title in titles]
    if any(lower) and not re.search(r"\d", "".join(lower)) and None not in titles and layout.is_header(stacked):
        return 2, stacked
    return (1, upper) if layout.is_header(upper) else None


def _stacked(layout: Layout, upper: str, lower: str) -> str | None:
    if lower in ("", upper) or layout.role_of(lower)[0] or not layout.role_of(upper)[0]:
        return lower or upper
    if layout.role_of(upper)[1] == lower.strip("()[]").lower():  # The title has that unit already.
        return upper
    return (
        f"{upper} ({lower.strip('()[]')})" if is_unit(lower) or re.fullmatch(r"\w/\w+|yes/no", lower.lower()) else None
    )


def first_lines(layout: Layout, file: BinaryIO, encoding: str) -> list[str]:
    """Enough to tell a text's format by."""
    head = [line[:10_000] for line in islice(filter(None, lines(file, encoding)), LINES_SNIFFED)]
    if not "".join(head).strip():
        raise InputError("is empty" if len(head) < LINES_SNIFFED else no_header(layout))
    return head


def text_table(layout: Layout, file: BinaryIO, encoding: str, head: list[str]) -> Table | None:
    return likeliest(_text_tables(layout, file, encoding, head))


def _text_tables(layout: Layout, file: BinaryIO, encoding: str, head: list[str]) -> Iterator[Table]:
    for row, (line, below) in enumerate(zip_longest(head[:HEADER_WITHIN], head[1 : HEADER_WITHIN + 1], fillvalue="")):
        for delimiter in sorted(";\t,|", key=line.count, reverse=True):
            if found := header_in(layout, _cells(line, delimiter), _cells(below, delimiter)):
                last, header = row + found[0], found[1]
                body = partial(_numbered_lines, file, encoding, last)
                rows = partial(_strict_rows, body, last, delimiter, len(header))
                yield Table(layout, last, header, rows, partial(_line_rows, body, delimiter))


def _numbered_lines(file: BinaryIO, encoding: str, after: int) -> Iterator[tuple[int, str]]:
    return islice(enumerate(lines(file, encoding), 1), after, None)


def _line_rows(body: Callable[[], Iterator[tuple[int, str]]], delimiter: str) -> Rows:
    return ((row, _cells(line, delimiter)) for row, line in body())


def _strict_rows(body: Callable[[], Iterator[tuple[int, str]]], after: int, delimiter: str, width: int) -> Rows:
    """Quoted cells may span lines."""
    reader, row = csv.reader((line for _, line in body()), delimiter=delimiter, skipinitialspace=True), after + 1
    try:
        for cells in reader:
            if any(cell.count(delimiter) >= width - 1 and "\n" in cell for cell in cells):
                raise InputError(f'row {row}: a quote (") is not closed, so the cell swallows the rows after it')
            yield row, cells
            row = after + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {row}: is not valid CSV: {error}") from None


def _cells(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            pass
    return line.rstrip("\n").split(delimiter)


def value_text(value: object) -> str:
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.0f} s"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None or value != value else str(value)
