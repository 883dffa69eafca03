"""Values that are spread over several cells: degrees and minutes, a hemisphere, a unit, a date and its time."""

import re
from collections.abc import Callable, Iterator
from functools import partial

from deap_msr.errors import InputError, shown
from deap_msr.inputs.vessels.columns import Column, Sample, cell, filled, find_columns
from deap_msr.inputs.vessels.layouts import Layout
from deap_msr.inputs.vessels.tables import Rows, Table

_SIDES = {"lat": ("n", "s", "north", "south"), "lon": ("e", "w", "east", "west")}
_PART = re.compile(r"(?:(lat|lon)(?:g|g?itude)?)?(?:(min(?:ute[sn]?|s)?|'|′|m)|(sec(?:onds?|s)?|sek(?:unden)?|\"|″|s))")
_SIXTIETHS = re.compile(r"[0-5]?\d([.,]\d+)?")
_TIME_OF_DAY = re.compile(r"(?:\d\d?:\d\d[\d:.]*|\d{4}) ?(Z|UTC|[AP]M)?")
_DATE = re.compile(r"(\d{1,4}[-/. ]\w{1,3}[-/. ]\d{2,4}|20\d{6})( 00:00:00)?")

Join = tuple[int, list[int], Callable[..., str]]
"""A column, its companions, and what makes one text of their cells."""


def with_columns(table: Table) -> tuple[Table, Sample, dict[str, Column], list[str]]:
    """The table with each value in one cell; its sample; its columns by role; and the titles of the others."""
    sample = table.sample()
    with table.in_header():
        joined = _with_companions_joined(table, sample)
        sample = sample if joined is table else joined.sample()
        return joined, sample, *find_columns(table.layout, joined.header, sample)


def _with_companions_joined(table: Table, sample: Sample) -> Table:
    layout, titles = table.layout, [title.strip() for title in table.header]
    titles += [""] * (max(map(len, sample), default=0) - len(titles))
    joins = [*_angles(layout, titles, sample), *_units(layout, titles, sample), *_dates(layout, titles, sample)]
    if not joins:
        return table
    taken = {index for _, companions, _ in joins for index in companions}

    def joined(rows: Callable[[], Rows]) -> Rows:
        for number, cells in rows():
            result = ["" if index in taken else text for index, text in enumerate(cells)]
            for index, companions, join in joins if cells != table.header else ():
                if cell(cells, index):
                    result[index] = join(*(cell(cells, one) for one in (index, *companions)))
            yield number, result

    header = ["" if index in taken else title for index, title in enumerate(table.header)]
    return table._replace(header=header, rows=partial(joined, table.rows), log_rows=partial(joined, table.log_rows))


def _angles(layout: Layout, titles: list[str], sample: Sample) -> Iterator[Join]:
    parts = [_PART.fullmatch(re.sub(r"[\s_().\[\]]", "", title.lower())) for title in titles]
    for axis, sides in _SIDES.items():
        own = [index for index, title in enumerate(titles) if layout.role_of(title)[0] == axis]
        if (base := next((index for index in own if not parts[index]), None)) is None:
            continue
        degrees, unit = filled(sample, base), re.sub(r"^deg(rees)?", "", layout.role_of(titles[base])[1])
        if unit.startswith("ddmm") and any(re.fullmatch(r"-?\d+[.,]\d+", text) for text in degrees):
            raise InputError(f"column {shown(titles[base])} packs minutes into a number; write it like '28-30.0N'")
        sixtieths = _sixtieths(layout, titles, parts, base, sample)
        nearby = range(max(0, base - 1), min(len(titles), base + len(sixtieths) + 2))
        hinted = [n for n, title in enumerate(titles) if re.match(r"n\W?s$|e\W?w$|hemi|l[ao][tn]", title.lower())]
        lettered = [
            index
            for index in dict.fromkeys([*nearby, *hinted])
            if layout.role_of(titles[index])[0] in (None, axis)
            and index != base
            and (texts := filled(sample, index))
            and (any if index in hinted else all)(text.lower() in sides for text in texts)
        ][:1]
        stated = sides[1].upper() if unit in sides[1::2] else ""
        if stated and (negative := [text for text in degrees if text.startswith(("-", "\u2212"))]):
            raise InputError(
                f"column {shown(titles[base])} counts {sides[3]}, so {shown(negative[0])} would be {sides[2]};"
                " drop the sign, or the title's letter"
            )
        if sixtieths or lettered or stated:
            yield base, [*sixtieths, *lettered], partial(_angle, "".join(sides[:2]).upper(), stated, len(sixtieths))


def _sixtieths(
    layout: Layout, titles: list[str], parts: list[re.Match[str] | None], base: int, sample: Sample
) -> list[int]:
    """The columns of minutes and seconds."""
    axis, found = layout.role_of(titles[base])[0], [base]
    whole = all(re.fullmatch(r"[-+\u2212]?\d+(\.0)?°?", text) for text in filled(sample, base))
    for kind in (2, 3):
        named = [index for index, part in enumerate(parts) if part and part[kind] and part[1] == axis]
        if (index := named[0] if named else found[-1] + 1) >= len(titles):
            break
        part, texts = parts[index], filled(sample, index)
        numbers = bool(texts) and all(map(_SIXTIETHS.fullmatch, texts))
        merged = titles[index] == titles[base] and texts != filled(sample, base) and whole and numbers
        if merged or (part and part[kind] and part[1] in (None, axis) and (numbers or len(part[0]) > 1 or not texts)):
            found.append(index)
            continue
        between = any(layout.role_of(title)[0] in _SIDES for title in titles[index:])
        if (
            numbers
            and layout.role_of(titles[index])[0] is None
            and (not titles[index] or (whole and between and kind == 2))
        ):
            which = f"the column {shown(titles[index])}" if titles[index] else "an untitled column"
            raise InputError(
                f"{which} after {shown(titles[base])} holds {shown(texts[0])}, which could be part of the position."
                " Title it 'min' or 'sec' if so, or else move it; put values that hold commas in quotes"
            )
        break
    return found[1:]


def _angle(sides: str, stated: str, count: int, degrees: str, *rest: str) -> str:
    """Cells that contradict each other give a text that no position reader accepts."""
    sixtieths, letter = rest[:count], "".join(rest[count:])[:1].upper()
    size = degrees.lstrip("+-\u2212").rstrip("°")
    negative = degrees[0] in "-\u2212"
    if rest[count:] == ("",) and not negative and not re.search("[NSEW]", degrees.upper()):
        return f"{degrees} (no hemisphere)"
    if negative and letter == sides[0]:
        return f"{degrees} {letter}"
    if own := re.search("[NSEW]", size.upper()):
        if letter not in ("", own[0]):
            return f"{degrees} {letter}"
        size, letter = size.upper().replace(own[0], "").strip(" °"), own[0]
    if any(sixtieths):
        minutes, seconds = (*sixtieths, "")[:2]
        size = (
            f"{size.removesuffix('.0')}°{minutes.rstrip(chr(39) + '′') or 0}'"
            + f'{seconds.rstrip(chr(34))}"' * bool(seconds)
        )
    return size + (letter or stated or sides[negative])


def _units(layout: Layout, titles: list[str], sample: Sample) -> Iterator[Join]:
    for index, title in enumerate(titles[:-1]):
        role, after = layout.role_of(title)[0] or "", titles[index + 1].lower()
        if role in layout.dimensions and role not in "xy" and (layout.role_of(after)[0] is None or "unit" in after):
            texts = filled(sample, index + 1)
            if "unit" in after or any(text.lower() in layout.dimensions[role].factors for text in texts):
                yield index, [index + 1], _spaced


def _dates(layout: Layout, titles: list[str], sample: Sample) -> Iterator[Join]:
    def holding(pattern: re.Pattern[str], words: str) -> list[int]:
        hinted = [index for index, title in enumerate(titles) if re.search(words, title.lower())]
        return [n for n in hinted if (texts := filled(sample[:200], n)) and all(map(pattern.fullmatch, texts))][:1]

    zones = holding(re.compile(".+"), r"^(time.?zone|tz|utc.?offset)$")
    dates, clocks = (
        holding(_DATE, "^(lkp.?)?(date|day)"),
        holding(_TIME_OF_DAY, "^(lkp.?)?(time|utc|seen|reported)(?!.*scene)"),
    )
    if dates and clocks:
        yield (
            clocks[0],
            [*dates, *zones],
            lambda time, date, *zone: _spaced(date.removesuffix(" 00:00:00"), time, *zone),
        )
    for index, title in enumerate(titles if zones else ()):
        role = layout.role_of(title)[0]
        if role == "time" and not (dates and clocks) and "utc" not in title.lower():
            yield index, zones, _spaced
        elif role == "deadline":
            yield index, zones, lambda text, zone: _spaced(text, zone * bool(re.search(r":|^\d{4}$", text)))


def _spaced(*texts: str) -> str:
    return " ".join(filter(None, texts))
