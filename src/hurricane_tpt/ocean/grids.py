"""The stored grids of layers and heat, built one time step at a time."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from hurricane_tpt.errors import InputError
from hurricane_tpt.files import StrPath, atomic_path
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import catalogue, heat, layers, periods
from hurricane_tpt.ocean.catalogue import Slab
from hurricane_tpt.ocean.profiles import Source
from hurricane_tpt.ocean.stored import FORMAT
from hurricane_tpt.ocean.window import Window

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
    grid = catalogue.load(series.steps[0][1], domain, deepest_m)[1]
    counts: Counter[str] = Counter()
    whole_year = periods.months(np.datetime64(f"{periods.CLIMATOLOGY_YEAR}-01"), 12)
    with atomic_path(output) as temporary, netCDF4.Dataset(temporary, "w") as file:
        _lay_out(file, grid, [period or whole_year for period, _, _ in series.steps])
        for number, (period, warm, salt) in enumerate(series.steps):
            step = _load_step((warm, salt), grid, domain, deepest_m)
            files = " and ".join(dict.fromkeys((str(warm.path), str(salt.path))))
            where = f"{files}, {catalogue.describe(period)}"
            try:
                source = Source.read(step, temperature_kind, warm.variable, salt.variable)
            except InputError as error:
                raise InputError(f"{where}: {error}") from error
            depths, depth_counts = layers.measure(source.profiles, rule)
            warmth, heat_counts = heat.measure(source.profiles, ends_at_floor=True)
            if not depth_counts["wet_columns"]:
                raise InputError(
                    f"{where}: no water in the domain ({domain}), only land, gaps or zeros; check "
                    "the domain, or get the file again"
                )
            for field, values in (depths | warmth).items():
                file[field][number] = values.reshape(source.frame.shape)
            counts.update(heat_counts | depth_counts)
        about = {"Conventions": "CF-1.10", "title": "Upper-ocean layers", "source": name}
        about |= {**rule.attributes(), "temperature_kind": source.profiles.temperature_kind}
        file.setncatts({**about, **FORMAT, **counts, "cyclic": int(series.cyclic)})
    return {"time steps": len(series.steps), **counts, **series.skipped}


def _load_step(slabs: Sequence[Slab], grid: Window, domain: Box, deepest_m: float) -> xr.Dataset:
    fields: list[xr.DataArray] = []
    for slab in slabs:
        field, window = catalogue.load(slab, domain, deepest_m)
        values = window.place_on(grid, field.values)
        depth = fields[0]["depth"] if fields else field["depth"]
        if (
            values is None
            or len(depth) != len(values)
            or not np.allclose(depth, field["depth"], 1e-4)
        ):
            raise InputError(
                f"{slab.path}: {slab.variable} is not on the grid and levels of the first "
                "temperature; give files of one product, or interpolate them to one grid"
            )
        fields.append(xr.DataArray(values, {"depth": depth}, field.dims, field.name, field.attrs))
    flat = grid.lat.ndim == 1
    position = {
        "lat": ("_row" if flat else field.dims[1:], grid.lat),
        "lon": ("_column" if flat else field.dims[1:], grid.lon),
    }
    return xr.Dataset({field.name: field for field in fields}, coords=position)


def _lay_out(file: Any, grid: Window, spans: list[periods.Period]) -> None:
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
