"""An xlsx workbook's table as a person sees it: merged cells filled, and units taken from the cells' formats."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, BinaryIO

from deap_msr.errors import InputError, listed, shown
from deap_msr.files.archives import check_unpacked_size
from deap_msr.inputs.vessels.layouts import Layout
from deap_msr.inputs.vessels.tables import HEADER_WITHIN, Table, header_in, likeliest, no_header, table_of, value_text

LARGEST_WORKBOOK = 1024 * 2**20
WIDEST = 1000
_EMPTY_ROW = re.compile(rb"<row\b[^>]*+(?:(?<=/)>|>(?:<c\b[^>]*+(?:(?<=/)>|>(?:<v></v>|<v ?/>)?</c>))*+</row>)")
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^]]*]|[_*].|([°\'])')

Sheet = dict[int, list[str]]
"""The rows that hold something, by number."""


def sheet_table(layout: Layout, file: BinaryIO) -> Table:
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = _visible_sheets(file)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile and the XML parser raise.
        raise InputError(f"is not a readable .xlsx workbook ({shown(str(error))}); save it again") from None
    tables = {title: table for title, sheet in sheets.items() if (table := likeliest(_tables(layout, sheet)))}
    placed = {title: one for title, one in tables.items() if layout.gives_positions(one.header) and one.sample()}
    tables = placed or tables
    if len(listing := {title: table for title, table in tables.items() if table.sample()}) > 1:
        raise InputError(
            f"the sheets {listed(map(shown, listing))} all list {layout.noun}s; hide or remove all but one"
        )
    if not tables:
        raise InputError(f"on the visible sheets, {no_header(layout)}")
    return (listing or tables).popitem()[1]


def _tables(layout: Layout, sheet: Sheet) -> Iterator[Table]:
    rows = list(sheet.items())
    for place, ((_, upper), (_, lower)) in enumerate(pairwise([*rows[: HEADER_WITHIN + 1], (0, [])])):
        if found := header_in(layout, upper, lower):
            yield table_of(layout, rows[place + found[0] - 1][0], found[1], rows[place + found[0] :])


def _visible_sheets(file: BinaryIO) -> dict[str, Sheet]:
    import openpyxl

    parts, slim = _without_empty_rows(file), io.BytesIO()
    with zipfile.ZipFile(slim, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    values, formulas = (openpyxl.load_workbook(slim, read_only=True, data_only=only) for only in (True, False))
    sheets = {}
    for sheet, sources in zip(values.worksheets, formulas.worksheets, strict=True):
        if sheet.sheet_state == "visible":
            xml = parts[sheet._worksheet_path]
            sheets[sheet.title] = _merged(_cells(sheet, sources if _FORMULA.search(xml) else None), xml)
    return sheets


def _without_empty_rows(file: BinaryIO) -> dict[str, bytes]:
    """Formatting whole columns can leave a million of them, on which openpyxl would spend a minute."""
    with zipfile.ZipFile(file) as archive:
        check_unpacked_size(archive, LARGEST_WORKBOOK)
        parts = {name: archive.read(name) for name in archive.namelist()}
    if any(b"<!ENTITY" in content[:100_000] for content in parts.values()):
        raise InputError("declares XML entities, which can expand without limit; save it again")
    return {name: _EMPTY_ROW.sub(b"", content) if "worksheets/" in name else content for name, content in parts.items()}


def _cells(sheet: Any, sources: Any) -> Sheet:
    sheet.reset_dimensions()  # Some programs state too small a range, which would drop rows.
    rows = {number: cells for number, cells in enumerate(sheet.iter_rows(), 1) if cells}
    texts = {number: list(map(_cell_text, cells[:WIDEST])) for number, cells in rows.items()}
    if sources is not None:  # A formula that was never calculated must not pass for an empty cell.
        sources.reset_dimensions()
        for number, formulas in enumerate(sources.values, 1):
            for index, (cell, formula) in enumerate(zip(rows.get(number, ())[:WIDEST], formulas, strict=False)):
                if cell.value is None and cell.data_type == "n":
                    texts[number][index] = value_text(formula)
    return {number: cells for number, cells in texts.items() if any(cells)}


def _merged(sheet: Sheet, xml: bytes) -> Sheet:
    from openpyxl.utils import range_boundaries

    for reference in _MERGED.findall(xml):
        left, top, right, bottom = range_boundaries(reference.decode())
        if text := "".join(sheet.get(top, [])[left - 1 : left]):
            for number in range(top, min(bottom, top + WIDEST) + 1):
                if cells := sheet.get(number):
                    cells += [""] * (min(right, WIDEST) - len(cells))
                    cells[left - 1 : right] = [text] * len(cells[left - 1 : right])
    return sheet


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float) or cell.number_format == "General":
        return value_text(value)
    sections = cell.number_format.split(";")
    own_sign = value < 0 and len(sections) > 1
    layout = sections[own_sign]
    words = "".join("".join(parts) for parts in _LITERAL.findall(layout)).strip(" ()-")
    digits = _LITERAL.sub(lambda found: "|" * bool("".join(filter(None, found.groups())).strip(" ()-")), layout).strip()
    if not words:
        return value_text(value).zfill(4 * (layout == "0000"))
    text = value_text(abs(value) if own_sign and "-" not in layout else value)
    if "|" in digits.strip("| "):  # Such as 28°30.0'N for 2830, which is read as 2830N.
        whole, point, fraction = text.partition(".")
        return whole.zfill(digits.partition(".")[0].count("0")) + point + fraction + re.sub("[^NSEW]", "", words)
    if digits.startswith("|"):
        return f"{words} {text}" if words in ("N", "S", "E", "W") else value_text(value)
    return f"{text} {words}"
