"""Cutting a downloaded field to the domain, checking it, and storing it."""

import threading
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import astuple
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from hurricane_tpt.arrays import Floats, Indices
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.files import StrPath, atomic_path
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.files import date_arithmetic, periods, units
from hurricane_tpt.ocean.files.time_stamps import read_stamps
from hurricane_tpt.ocean.files.window import Window, without_blanks
from hurricane_tpt.sources.cache import FORMAT
from hurricane_tpt.sources.product import Item, Manifest
from hurricane_tpt.sources.retry import BadContentError, TransientError

VARIABLES = {"votemper": "potential_temperature", "vosaline": "salinity"}  # in files: at the CDS
LEVELS = 35  # the last is at 300.89 m
DEEPEST_M = 301
LEAST_WATER = 0.995  # of what a level should have; a regridded coast may differ by some cells
_MOST_IMPOSSIBLE = 0.001  # of the values; models overshoot in a few cells at river mouths
_MASKED = "impossible_values_masked"  # an attribute of a crop's variable
_POINTS_PER_SQUARE_DEGREE = 17.6  # of the native grid in the tropics; the daily grid has 16
_ONE_THREAD = threading.RLock()  # the netCDF library is not thread-safe


def level_gb(box: Box) -> float:
    """Return the size of one level of one variable in a box, as 4-byte values, uncompressed."""
    return box.width * (box.north - box.south) * _POINTS_PER_SQUARE_DEGREE * 4e-9


def month_name(variable: str, month: np.datetime64) -> str:
    """Return the file name of a monthly crop."""
    return f"{variable}_{str(month).replace('-', '')}.nc"


@contextmanager
def reading(source: StrPath) -> Iterator[xr.Dataset]:
    """Open a download; whatever cannot be read is worth another attempt."""
    try:
        with _ONE_THREAD, xr.open_dataset(source, engine="netcdf4", decode_times=False) as dataset:
            yield dataset
    except (OSError, RuntimeError, KeyError, IndexError) as error:
        reason = getattr(error, "strerror", None) or error
        raise TransientError(f"{Path(source).name} could not be read ({reason})") from None


def require_month(dataset: xr.Dataset, variable: str, month: np.datetime64, source: object) -> None:
    """Refuse a file whose own time is not the month in its name."""
    stamps = read_stamps(dataset, dataset[variable], "")[1]
    spans = periods.averaging_periods(stamps, cyclic=False)
    found = [str(date_arithmetic.centre(span).astype("datetime64[M]")) for span in spans if span]
    if found != [str(month)]:
        raise InputError(
            f"{source} should hold {month} but holds {', '.join(found) or 'no date'}, so it was "
            "not used. If it is your own, move it out of ocean.oras5.local_files; if a server sent "
            "it, get that month by hand and name it in that setting"
        )


def find_window(dataset: xr.Dataset, box: Box) -> Window:
    """Locate a box on ORAS5's native grid, from the file's own coordinates."""
    lat, lon = dataset["nav_lat"].values, dataset["nav_lon"].values
    if not (lat.any() and lon.any()):
        raise TransientError("the grid's coordinates arrived as zeros")
    return Window.covering(lat, lon, box)


def crop_month(dataset: xr.Dataset, variable: str, window: Window) -> xr.DataArray:
    """Load the top levels of a native-grid file within a window, and check them."""
    lat, lon = (window.read(dataset[name].variable) for name in ("nav_lat", "nav_lon"))
    known_lat = without_blanks(lat.astype(float), lon.astype(float))[0]
    if np.isnan(known_lat).all() or np.nanmax(np.abs(known_lat - window.lat)) > 0.01:
        raise TransientError("its coordinates are not those of the other months")
    field = dataset[variable]
    position = {"nav_lat": (("y", "x"), lat), "nav_lon": (("y", "x"), lon)}
    return checked(
        xr.DataArray(
            window.read(field.variable[0, :LEVELS]),
            coords={
                "deptht": ("deptht", dataset["deptht"].values[:LEVELS], {"units": "m"}),
                **position,
            },
            dims=("deptht", "y", "x"),
            name=variable,
            attrs={key: field.attrs[key] for key in ("long_name", "units") if key in field.attrs},
        )
    )


def wet_cells(values: Floats) -> Indices:
    """Count the values on each level of a (depth, y, x) array."""
    return np.count_nonzero(np.isfinite(values), axis=(1, 2))


def holes(wet: Indices, expected: ArrayLike = 0) -> NDArray[np.bool_]:
    """Flag the levels with fewer wet cells than some deeper level has, or than `expected`."""
    at_or_below = np.maximum.accumulate(wet[::-1])[::-1]
    return wet < LEAST_WATER * np.maximum(at_or_below, expected)


def require_levels(field: xr.DataArray, missing: NDArray[np.bool_]) -> None:
    """Refuse a (depth, y, x) field if any of its levels is flagged as missing."""
    if missing.any():
        depths = ", ".join(f"{depth:.3g}" for depth in field[field.dims[0]].values[missing])
        raise TransientError(f"{field.name} arrived without its values at {depths} m")


def checked(field: xr.DataArray) -> xr.DataArray:
    """Return a (depth, y, x) field with its few impossible values masked and counted.

    Raises
    ------
    TransientError
        If it has no water, a hole or slabs of zeros, which is how servers fail in passing.
    BadContentError
        If more than a few values are impossible.
    """
    values, zero = field.values, field.values == 0
    # Where land is missing rather than 0, a patch of exact zeros is no ocean either.
    most_zeros = 0.01 if np.isnan(values).any() else 0.999
    if len(values) < LEVELS or np.isnan(values[0]).all():
        raise TransientError(f"{field.name} lacks levels or water in the domain")
    require_levels(field, holes(wet_cells(values)))
    if zero.mean(axis=(1, 2)).max() > most_zeros:
        raise TransientError(f"{field.name} arrived as zeros")
    role = "salinity" if field.name in ("vosaline", "so_oras") else "temperature"
    least, most = units.POSSIBLE[role]
    impossible = (values < least) | (values > most)
    if impossible.sum() > _MOST_IMPOSSIBLE * np.isfinite(values).sum():
        raise BadContentError(
            f"{field.name} has {impossible.sum():,} impossible values, such as "
            f"{values[impossible][0]:.6g} (a {role} lies within {least:g} to {most:g})",
            zlib.crc32(values.tobytes()),
        )
    if not impossible.any():
        return field
    return field.where(~impossible).assign_attrs(field.attrs | {_MASKED: int(impossible.sum())})


def store(
    field: xr.DataArray, period: date_arithmetic.Period, origin: str, domain: Box, path: Path
) -> None:
    """Write a checked crop with its period, its origin and the format's stamp, atomically."""
    seconds = np.array([period]).astype("int64").astype(float)
    about_time = {"units": "seconds since 1970-01-01", "bounds": "time_bounds"}
    crop = field.drop_encoding().expand_dims("time").to_dataset()
    crop = crop.assign_coords(time=("time", seconds.mean(axis=1), about_time))
    crop["time_bounds"] = (("time", "bound"), seconds)
    crop.attrs = {**FORMAT, "origin": origin, "domain": np.array(astuple(domain), dtype=float)}
    crop.attrs["wet_cells"] = wet_cells(field.values)
    encoding = {field.name: {"dtype": "f4", "zlib": True, "complevel": 1}}
    with _ONE_THREAD, atomic_path(path) as temporary:
        crop.to_netcdf(temporary, engine="netcdf4", encoding=encoding)


def about(field: xr.DataArray) -> str:
    """Describe a (depth, y, x) field in a line: its shape, units and range."""
    masked = f"; {field.attrs[_MASKED]} impossible masked" if _MASKED in field.attrs else ""
    return (
        f"{field.name}: {' x '.join(map(str, field.shape))} values from {float(field.min()):.2f} "
        f"to {float(field.max()):.2f}, in {field.attrs.get('units', 'no stated units')}{masked}"
    )


def about_file(variable: str, path: Path) -> str:
    """Describe the field of a crop, as `about` does."""
    with reading(path) as crop:
        return about(crop[variable][0].load())


def origins(paths: Mapping[Item, Path]) -> dict[Item, str]:
    """Return the origin recorded in each crop, and warn of the values that were masked."""
    found, masked = {}, {}
    for item, path in paths.items():
        with _ONE_THREAD, netCDF4.Dataset(path) as crop:
            found[item] = str(crop.origin)
            if count := getattr(crop[item[0]], _MASKED, 0):
                masked[path.name] = int(count)
                found[item] += f" (impossible values masked: {count})"
    if masked:
        warn(
            f"{sum(masked.values()):,} impossible values in {len(masked):,} of the ORAS5 files, "
            f"most of all in {max(masked, key=masked.__getitem__)}, are treated as missing"
        )
    return found


def manifest(
    items: Sequence[Item], paths: Mapping[Item, Path], origin: Mapping[Item, str]
) -> Manifest:
    """List the files of a run, with the origin of each."""
    return [
        {"period": str(i[1]), "variable": i[0], "path": str(paths[i]), "origin": origin[i]}
        for i in items
    ]
