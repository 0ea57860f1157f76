"""One variable of one time step, read from its file within a box."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from hurricane_tpt.errors import InputError
from hurricane_tpt.files import StrPath
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.files import recognise
from hurricane_tpt.ocean.files.time_stamps import Stamp
from hurricane_tpt.ocean.files.vertical import vertical
from hurricane_tpt.ocean.files.window import Window
from hurricane_tpt.ocean.profiles import DEEPEST_START_M

MAX_STEP_VALUES = 500_000_000  # of one variable at one time, inside the domain


@dataclass(frozen=True)
class Slab:
    """Where one variable of one time step is stored."""

    path: StrPath
    variable: str
    time_dimension: Hashable | None
    stamp: Stamp


@contextmanager
def opened(path: StrPath) -> Iterator[xr.Dataset]:
    """Open a file lazily, and name it in any error about its content."""
    with _naming(path), _open(path) as dataset:
        yield dataset


@contextmanager
def _naming(path: StrPath) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except FileNotFoundError as error:
        raise InputError(f"{path} is missing") from error
    except PermissionError as error:
        raise InputError(f"{path} may not be read; check its permissions") from error
    except (OSError, RuntimeError) as error:
        raise InputError(f"{path} cannot be read as netCDF ({error}): {_advice(path)}") from error


def _advice(path: StrPath) -> str:
    with Path(path).open("rb") as file:
        start = file.read(4)
    if start.startswith((b"PK", b"\x1f\x8b")):
        return "it is a zip or gzip archive; unpack it"
    if start == b"GRIB":
        return "it is GRIB; convert it with cdo -f nc copy"
    if start.startswith((b"CDF", b"\x89HDF")) or Path(path).suffix.startswith(".nc"):
        return "get it again"
    return "it is another kind of file; name only the netCDF files, as in folder/*.nc"


def _open(path: StrPath) -> xr.Dataset:
    dataset = xr.open_dataset(
        path, engine="netcdf4", decode_times=False, decode_timedelta=False, cache=False
    )
    if _is_truncated(path, dataset):
        dataset.close()
        raise InputError("the file is shorter than its variables; get it again")
    return dataset


def _is_truncated(path: StrPath, dataset: xr.Dataset) -> bool:
    """Catch a classic netCDF file that is cut short, whose lost part would be read as zeros."""
    with Path(path).open("rb") as file:
        classic = file.read(3) == b"CDF"
    stored = (
        v.size * np.dtype(v.encoding.get("dtype", "S1")).itemsize
        for v in dataset.variables.values()
    )
    return classic and Path(path).stat().st_size < sum(stored)


class Layout:
    """How a variable lies in its file, and which part of it covers the box.

    `depth` is in metres or dbar, and increasing.
    """

    def __init__(self, dataset: xr.Dataset, slab: Slab, box: Box, deepest_m: float) -> None:
        self.field = dataset[slab.variable]
        if slab.time_dimension is not None:
            dataset = dataset.isel({slab.time_dimension: slab.stamp.index})
        field = dataset[slab.variable]
        lat, lon = (recognise.find_axis(dataset, field, role) for role in ("lat", "lon"))
        self.vertical = vertical(dataset, field)
        levels, down = self.vertical.values.values, self.vertical.dimension
        across: Any = (
            () if lat is None or lon is None else tuple(dict.fromkeys(lat.dims + lon.dims))
        )
        if lat is None or lon is None or len(across) != 2 or levels.ndim != 1 or down in across:
            raise InputError(
                f"{field.name} {field.dims} is not on a grid of latitude, longitude and fixed "
                "levels; regrid it, or use hurricane_tpt.layer_depths for profiles"
            )
        others = [name for name in field.dims if name not in (down, *across)]
        if several := [name for name in others if field.sizes[name] > 1]:
            raise InputError(f"{field.name} also varies along {several[0]}; select one of those")
        if not np.any(levels <= DEEPEST_START_M):
            raise InputError(
                f"{field.name} has no level above {DEEPEST_START_M} m, with "
                f"{self.vertical.description}; check those units, or give the upper ocean too"
            )
        if lat.ndim == 2 or lon.ndim == 2:
            lat, lon = (axis.transpose(*across) for axis in xr.broadcast(lat, lon))
        self.window = Window.covering(lat.values, lon.values, box)

        order = np.argsort(levels)
        order = order[levels[order] <= deepest_m]
        if len(order) * len(self.window.rows) * len(self.window.columns) > MAX_STEP_VALUES:
            raise InputError(
                f"one step of {field.name} has over {MAX_STEP_VALUES:,} values in the domain, "
                "which is the limit; use a smaller domain or fewer levels"
            )
        self.depth, self._order, self._across = levels[order], order - order.min(), across
        self._kept = {down: slice(order.min(), order.max() + 1), **dict.fromkeys(others, 0)}

    def read(self, slab: Slab) -> NDArray[Any]:
        """Load a step as (depth, row, column)."""
        step = {} if slab.time_dimension is None else {slab.time_dimension: slab.stamp.index}
        values = self.window.read(self.field.variable.isel({**self._kept, **step}), self._across)
        return values if np.all(np.diff(self._order) == 1) else values[self._order]


class Reader:
    """Loads the slabs of one quantity in turn, keeping the latest file open."""

    def __init__(self, box: Box, deepest_m: float) -> None:
        self._box, self._deepest_m = box, deepest_m
        self._open: tuple[StrPath, xr.Dataset, Layout] | None = None

    def layout(self, slab: Slab) -> Layout:
        """Return the layout of a slab's file."""
        if self._open is None or self._open[0] != slab.path:
            self.close()
            with _naming(slab.path):
                dataset = _open(slab.path)
                try:
                    layout = Layout(dataset, slab, self._box, self._deepest_m)
                except BaseException:
                    dataset.close()
                    raise
            self._open = (slab.path, dataset, layout)
        return self._open[2]

    def load(self, slab: Slab, first: Layout) -> NDArray[Any]:
        """Return a slab as (depth, row, column), on the grid of the first of the series."""
        layout = self.layout(slab)
        with _naming(slab.path):
            values = layout.window.place_on(first.window, layout.read(slab))
            if values is None:
                raise InputError(
                    f"{slab.variable} is not on the grid of the first temperature; give files of "
                    "one product, or interpolate them to one grid"
                )
        return values

    def close(self) -> None:
        """Close the latest file."""
        if self._open is not None:
            self._open[1].close()
            self._open = None
