"""The volumes of a zone in EUROCAE ED-269."""

from collections.abc import Mapping

from deap_msr.errors import InputError, shown
from deap_msr.files.documents import Fields
from deap_msr.inputs.airspace.formats.attributes import METRE
from deap_msr.inputs.airspace.formats.floors import floor_among
from deap_msr.inputs.airspace.formats.geojson import geometry_type, radius_of, read_geometry
from deap_msr.inputs.airspace.formats.json_coordinates import points_in
from deap_msr.inputs.airspace.formats.json_records import Record
from deap_msr.model.units import LENGTH


def is_volume(value: object) -> bool:
    return isinstance(value, Mapping) and ("horizontalProjection" in value or "uomDimensions" in value)


def read_volume(record: Record, value: object) -> None:
    volume = Fields(value)
    record = record._replace(floors=(floor_among(volume.values),))
    outline = volume.required("horizontalProjection", Fields)
    if geometry_type(outline.values) not in ("Circle", "Point") or "extent" in outline:
        read_geometry(record, outline.values)
        return
    unit = volume.optional("uomDimensions", _unit, METRE)
    if unit != METRE:
        record.doubt("Circles whose uomDimensions is FT have their radius read in feet. Some writers mean metres.")
    key = "coordinates" if "coordinates" in outline else "center"
    centres = outline.required(key, lambda position: points_in(position, record.datum))
    record.add_circles(centres, radius_of(outline, unit))


def _unit(value: object) -> float:
    if (word := str(value).strip().lower()) not in ("m", "ft"):
        raise InputError(f"{shown(value)} must be 'M' or 'FT'")
    return LENGTH.factors[word]
