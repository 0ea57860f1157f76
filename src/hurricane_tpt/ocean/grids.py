"""The stored grids of layers and heat, built one time step at a time."""

import json
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import NDArray

from hurricane_tpt.errors import InputError
from hurricane_tpt.files import StrPath, atomic_path
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import heat, layers
from hurricane_tpt.ocean.files import catalogue
from hurricane_tpt.ocean.files.catalogue import Series
from hurricane_tpt.ocean.files.periods import WHOLE_YEAR, Period
from hurricane_tpt.ocean.files.slabs import Layout, Reader
from hurricane_tpt.ocean.files.window import Window
from hurricane_tpt.ocean.grid_file import FORMAT
from hurricane_tpt.ocean.profiles import Place, Profiles, Samples

FIELDS = layers.FIELDS | heat.FIELDS


def build_grids(
    paths: Sequence[StrPath],
    output: StrPath,
    domain: Box,
    name: str,
    *,
    climatology: bool | None = None,
    deepest_m: float = np.inf,
    temperature_variable: str | None = None,
    salinity_variable: str | None = None,
    temperature_kind: str | None = None,
    **options: Any,
) -> dict[str, int]:
    """Write the layers of every time step to one CF netCDF file, and count what has none.

    `options` are the criteria of `layer_depths`. Memory does not grow with the number of steps.
    """
    rule = layers.Criteria.chosen(**options)
    names = {"temperature": temperature_variable, "salinity": salinity_variable}
    series = catalogue.scan(paths, names, climatology)
    counts: Counter[str] = Counter()
    with (
        closing(Reader(domain, deepest_m)) as temperatures,
        closing(Reader(domain, deepest_m)) as salinities,
        atomic_path(output) as temporary,
        netCDF4.Dataset(temporary, "w") as file,
    ):
        first = temperatures.layout(series.steps[0][1])
        _lay_out(file, first.window, [period or WHOLE_YEAR for period, _, _ in series.steps])
        for number, (period, warm, salt) in enumerate(series.steps):
            files = " and ".join(dict.fromkeys((str(warm.path), str(salt.path))))
            where = f"{files}, {catalogue.describe(period, series.cyclic)}"
            layouts = temperatures.layout(warm), salinities.layout(salt)
            cubes = temperatures.load(warm, first), salinities.load(salt, first)
            try:
                profiles = _profiles(cubes, layouts, first.window, temperature_kind)
            except InputError as error:
                raise InputError(f"{where}: {error}") from error
            depths, depth_counts = layers.measure(profiles, rule)
            if not depth_counts["wet_columns"]:
                raise InputError(
                    f"{where}: no water in the domain ({domain}), only land, gaps or zeros; check "
                    "the domain, or get the file again"
                )
            warmth, heat_counts = heat.measure(profiles, ends_at_floor=True)
            for field, values in (depths | warmth).items():
                file[field][number] = values.reshape(cubes[0].shape[1:])
            counts.update(heat_counts | depth_counts)
            if not number:
                file.reading = json.dumps(_reading(series, layouts, profiles))
        about = {"Conventions": "CF-1.10", "title": "Upper-ocean layers", "source": name}
        about |= {**rule.attributes(), "temperature_kind": profiles.temperature_kind}
        file.setncatts({**about, **FORMAT, **counts, "cyclic": int(series.cyclic)})
    return {"time steps": len(series.steps), **counts, **series.skipped}


def _profiles(
    cubes: Sequence[NDArray[Any]], layouts: Sequence[Layout], grid: Window, kind: str | None
) -> Profiles:
    """Turn a step's temperature and salinity, each (depth, row, column), into columns."""
    warm, salt = layouts
    if len(warm.depth) != len(salt.depth) or not np.allclose(warm.depth, salt.depth, 1e-4):
        raise InputError(
            f"{salt.field.name} is not on the levels of {warm.field.name}; give files of one "
            "product, or interpolate them to the same levels"
        )
    lon, lat = np.meshgrid(grid.lon, grid.lat) if grid.lat.ndim == 1 else (grid.lon, grid.lat)
    place = Place(warm.depth, warm.vertical.is_pressure, lat.ravel(), lon.ravel())
    temperature, salinity = (
        Samples(cube.reshape(len(cube), -1), layout.field)
        for cube, layout in zip(cubes, layouts, strict=True)
    )
    return Profiles.checked(place, temperature, salinity, kind, is_grid=True)


def _reading(series: Series, layouts: Sequence[Layout], profiles: Profiles) -> dict[str, str]:
    """Say how the files were read, for the user to check."""

    def variable(layout: Layout, *remarks: str) -> str:
        name = f"{layout.field.name} ({layout.field.attrs.get('units') or 'no unit'})"
        return ", ".join(filter(None, (name, *remarks)))

    warm, salt = layouts
    salinity_kind = "absolute" if profiles.is_absolute_salinity else "practical"
    is_fixed = len(series.steps) > 1 and series.steps[0][2] is series.steps[-1][2]
    fixed = "the same at every step" if is_fixed else ""
    levels = f"{len(warm.depth)} levels from {warm.depth[0]:.4g} to {warm.depth[-1]:.4g}"
    levels += " dbar" if warm.vertical.is_pressure else " m"
    kind = "a climatology" if series.cyclic else "dated"
    return {
        "temperature": variable(
            warm, profiles.temperature_kind.replace("_", " "), profiles.conversions[0]
        ),
        "salinity": variable(salt, salinity_kind, profiles.conversions[1], fixed),
        "vertical axis": f"{warm.vertical.description}, {levels}",
        "time steps": f"{len(series.steps):,}, {kind}, {series.basis}",
        "first period": catalogue.describe(series.steps[0][0], series.cyclic),
        "last period": catalogue.describe(series.steps[-1][0], series.cyclic),
    }


def _lay_out(file: Any, grid: Window, spans: list[Period]) -> None:
    flat = grid.lat.ndim == 1
    across = ("lat", "lon") if flat else ("y", "x")
    sizes = (len(spans), 2, len(grid.rows), len(grid.columns))
    for dimension, size in zip(("time", "bound", *across), sizes, strict=True):
        file.createDimension(dimension, size)
    seconds = np.array(spans).astype("int64")
    time = file.createVariable("time", "f8", ("time",))
    time.setncatts({"standard_name": "time", "units": "seconds since 1970-01-01"})
    time.setncatts({"calendar": "proleptic_gregorian", "bounds": "time_bounds"})
    time[:] = seconds.mean(axis=1)
    file.createVariable("time_bounds", "f8", ("time", "bound"))[:] = seconds
    for name, word, toward in (("lat", "latitude", "north"), ("lon", "longitude", "east")):
        axis = file.createVariable(name, "f8", (name,) if flat else across)
        axis.setncatts({"standard_name": word, "units": f"degrees_{toward}"})
        axis[:] = getattr(grid, name)
    for name, attributes in FIELDS.items():
        field = file.createVariable(
            name,
            "f4",
            ("time", *across),
            zlib=True,
            complevel=1,
            fill_value=np.nan,
            chunksizes=(1, *sizes[2:]),
            chunk_cache=1,
        )
        field.setncatts(attributes if flat else {**attributes, "coordinates": "lat lon"})
