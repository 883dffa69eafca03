"""Records as a table: from Python, a JSON document or JSON lines. Nested keys are columns too."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import islice

from deap_msr.errors import InputError, listed, shown
from deap_msr.inputs.vessels.layouts import VESSELS, Layout
from deap_msr.inputs.vessels.motion_units import MOTION_ROLES
from deap_msr.inputs.vessels.tables import ROWS_SAMPLED, Rows, Table, table_of, value_text

DEEPEST, MOST_COLUMNS = 6, 1000


def record_table(layout: Layout, records: object) -> Table:
    """Each record is a row, counted from 1."""
    if not isinstance(records, list) or not records or not all(isinstance(record, Mapping) for record in records):
        raise InputError(
            f"{shown(records)} must be a file, a DataFrame or a list of dicts, with at least one {layout.noun}"
        )
    rows = [_flat(record, {}) for record in records]
    header = _header(layout, rows)
    return table_of(
        layout, 0, header, [(n, [value_text(row.get(key)) for key in header]) for n, row in enumerate(rows, 1)]
    )


def records_in(layout: Layout, document: object) -> list[Mapping]:
    """Services wrap their records in envelopes of many shapes, so this finds every list that has positions."""
    found = list(_record_lists(VESSELS, document, DEEPEST))
    if layout.is_news and not found:
        found = list(_record_lists(layout, document, DEEPEST))
    if len(found) > 1:
        raise InputError(f"holds {len(found):,} lists of positions; keep only that of the vessels")
    if not found and not isinstance(document, Mapping | list):
        raise InputError(f"{shown(document)} must be a list of records with lat and lon")
    return found[0] if found else document if isinstance(document, list) else [document]  # type: ignore[list-item]


def _record_lists(layout: Layout, value: object, depth: int) -> Iterator[list[Mapping]]:
    if depth and isinstance(value, Mapping | list):
        items = list(value.values()) if isinstance(value, Mapping) else value
        if items and all(isinstance(item, Mapping) for item in items):
            keyed = isinstance(value, Mapping)  # By id, or else the parts of one record.
            placed = [layout.is_header(list(_flat(item, {}))) for item in items[:ROWS_SAMPLED]]
            if not keyed and any(placed):
                yield items
                return
            if isinstance(value, Mapping) and all(placed) and all(key[-9:].isdigit() for key in value):
                yield [{"mmsi": key[-9:], **item} for key, item in value.items()]
                return
        for item in items[:MOST_COLUMNS]:
            yield from _record_lists(layout, item, depth - 1)


def is_json(head: list[str]) -> bool:
    return bool(re.match(r"\s*({|\[\s*[\[{\]])", "".join(head)))


def is_json_lines(head: list[str]) -> bool:
    """The first line may be cut, as when a stream is joined."""
    given = [line for line in head if line.strip()][:20]
    return (
        len(given) > 1
        and sum(_record(line) is not None for line in given) >= len(given) / 2
        and given[0].strip() not in ("[", "{")
        and not given[0].rstrip().endswith(("[", ","))
    )


def json_lines_table(layout: Layout, lines: Callable[[], Iterator[str]]) -> Table:
    header = _header(layout, [_flat(record, {}) for line in islice(lines(), ROWS_SAMPLED) if (record := _record(line))])
    header = [
        key for key in header if layout.role_of(key)[0] or len(header) < 20 or re.search("time|date", key.lower())
    ]

    def rows(strict: bool) -> Rows:
        for number, line in enumerate(lines(), 1):
            if (record := _record(line)) is not None:
                flat = _flat(record, {})
                yield number, [value_text(flat.get(key)) for key in header]
            elif line.strip() and strict:
                raise InputError(f"line {number}: {shown(line.strip())} is not a JSON object")
            elif line.strip():
                yield number, ["?"]

    return Table(layout, 0, header, partial(rows, True), partial(rows, False), is_stream=True)


def _record(line: str) -> dict | None:
    try:
        record = json.loads(line.lstrip("\x1e"))
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) else None


def _header(layout: Layout, rows: list[dict[str, object]]) -> list[str]:
    header = list(dict.fromkeys(key for row in rows for key in row))
    if len(header) > MOST_COLUMNS:
        raise InputError(f"has {len(header):,} different keys; the limit is {MOST_COLUMNS:,}")
    if not layout.is_header(header):
        raise InputError(f"the columns {listed(map(shown, header))} must include {layout.needs}")
    return header


def _flat(record: Mapping, found: dict[str, object], depth: int = DEEPEST) -> dict[str, object]:
    """A key that comes again with another value gets a column of its own, so that the contradiction is seen."""
    if record.get("type") == "Point" and isinstance(place := record.get("coordinates"), list):
        record = dict(zip(("lon", "lat"), place, strict=False))
    for key, value in record.items():
        if isinstance(value, dict) and "value" in value and VESSELS.role_of(str(key))[0] in MOTION_ROLES:
            value = _with_unit(value)
        if isinstance(value, dict):
            _flat(value if depth else {}, found, depth - 1)
        elif found.setdefault(str(key), value) is not value and found[str(key)] != value:
            found[f"{key} "] = value
    return found


def _with_unit(measure: Mapping) -> str:
    """As Signal K and other services wrap a number."""
    text = value_text(measure["value"])
    return text and f"{text} {measure.get('unit') or measure.get('units') or ''}".strip()
