"""AIS logs as tables: both NOAA MarineCadastre layouts and the Danish Maritime Authority's."""

from functools import lru_cache, partial
from operator import itemgetter

from deap_msr.errors import InputError
from deap_msr.files.times import AmbiguousDate, parse_logged_time
from deap_msr.inputs.vessels.columns import LIMITS, Column
from deap_msr.inputs.vessels.mmsi import plain_mmsi
from deap_msr.inputs.vessels.sightings import LatestFixes
from deap_msr.inputs.vessels.tables import Table
from deap_msr.model.units import NAUTICAL_MILE

NOT_SHIPS = {"base station", "aton", "sar airborne"}


def is_ais_table(columns: dict[str, Column]) -> bool:
    if not {"mmsi", "time", "lat", "lon"} <= columns.keys() or columns.keys() & set(LIMITS):
        return False
    return (
        "kind" in columns
        or any(columns[role].title.lower() in ("sog", "cog") for role in {"speed", "course"} & columns.keys())
        or columns["time"].title.lower().startswith(("base", "#"))
    )


def read_ais_table(table: Table, columns: dict[str, Column], fixes: LatestFixes) -> None:
    fields = itemgetter(*(columns[role].index_ for role in ("mmsi", "time", "lat", "lon")))
    kind, name = (columns[role].index_ if role in columns else None for role in ("kind", "name"))
    course, speed = (columns[role].index_ if role in columns else None for role in ("course", "speed"))
    per_knot = (columns["speed"].unit or NAUTICAL_MILE) / NAUTICAL_MILE if speed is not None else 1.0
    danish = kind is not None or columns["time"].title.startswith("#")
    moment = lru_cache(maxsize=4096)(partial(parse_logged_time, day_first=danish))
    # A row that ends at a coordinate, where the header goes on, may have been cut inside the number.
    needed = min(len(table.header), max(columns["lat"].index_, columns["lon"].index_) + 2)
    for row, cells in table.log_rows():
        fault = "cut short"
        try:
            if kind is not None and " ".join(cells[kind].lower().split()) in NOT_SHIPS:
                fixes.skip(row, "not from a ship")
                continue
            mmsi, time, lat, lon = fields(cells)
            if len(cells) < needed:
                raise IndexError
            fault = "with an unreadable MMSI"
            ship = int(mmsi if mmsi.isdigit() else plain_mmsi(mmsi.strip()).removesuffix(".0"))
            fault = "with an unreadable time"
            seconds = moment(time)
            fault = "with an unreadable position"
            fixes.add(
                row,
                ship,
                seconds,
                _decimal(lat),
                _decimal(lon),
                _given(cells, course, 1),
                _given(cells, speed, per_knot),
            )
            if name is not None and name < len(cells) and cells[name]:
                fixes.name(ship, cells[name])
        except AmbiguousDate as error:
            raise InputError(f"row {row}: {error}") from None
        except (ValueError, IndexError):
            if any(cell.strip() for cell in cells):
                fixes.skip(row, fault)


def _given(cells: list[str], index: int | None, factor: float) -> float | None:
    try:
        return None if index is None else _decimal(cells[index]) * factor
    except (ValueError, IndexError):
        return None


def _decimal(text: str) -> float:
    return float(text.replace(",", ".").replace("\u2212", "-"))
