"""From plain files to a grid: their fields, those paired into steps, and the steps resampled."""

from contextlib import ExitStack

import pyproj  # noqa: F401  Loaded after ecCodes, it can abort the process.

from deap_msr.inputs.weather.forecasts.fields import Contents
from deap_msr.inputs.weather.forecasts.pairing import paired
from deap_msr.inputs.weather.forecasts.quantities import Kind
from deap_msr.inputs.weather.forecasts.resampling import resampled
from deap_msr.inputs.weather.forecasts.unpacking import Format, Part
from deap_msr.inputs.weather.window import Window
from deap_msr.model.grid import Grid


def read_parts(name: str, parts: list[Part], kind: Kind, window: Window) -> Grid:
    contents = Contents()
    with ExitStack() as open_files:
        for part in parts:
            if part.format is Format.GRIB:
                from deap_msr.inputs.weather.forecasts.grib_fields import list_grib

                list_grib(part.path, kind, contents)
            else:
                from deap_msr.inputs.weather.forecasts.netcdf_fields import list_netcdf, opened_netcdf

                list_netcdf(open_files.enter_context(opened_netcdf(part.path)), kind, contents)
        return resampled(name, paired(contents, kind), kind, window)
