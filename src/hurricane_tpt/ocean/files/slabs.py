"""One variable of one time step, read from its file within a box."""

import itertools
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from hurricane_tpt.errors import InputError
from hurricane_tpt.files import StrPath
from hurricane_tpt.geography import Box
from hurricane_tpt.netcdf_header import require_at_most, require_dimensions
from hurricane_tpt.ocean.files import grid_contents, recognise
from hurricane_tpt.ocean.files.grid_chunks import MOST_COPIED_VALUES, CopiedSteps, Region
from hurricane_tpt.ocean.files.grid_contents import RELEASES
from hurricane_tpt.ocean.files.time_stamps import Stamp
from hurricane_tpt.ocean.files.vertical import UNKNOWN_DIMENSION
from hurricane_tpt.ocean.files.window import Window
from hurricane_tpt.ocean.profiles import DEEPEST_START_M
from hurricane_tpt.ocean.seawater import Values

Stored = NDArray[Any]  # as they lie in the file, packed or not

_ZARR_MARKS = (".zgroup", ".zarray", ".zmetadata", "zarr.json")
MAX_STEP_VALUES = 500_000_000  # of one variable at one time, inside the domain
MAX_AXIS_POINTS = 200_000  # of a regular grid's latitude or longitude
MAX_GRID_POINTS = 100_000_000  # of a curvilinear grid, whose coordinates are read whole


@dataclass(frozen=True)
class Slab:
    """Where one variable of one time step is stored."""

    path: StrPath
    variable: str
    time_dimension: str | None
    stamp: Stamp
    steps_per_chunk: int = 1

    @property
    def chunk(self) -> tuple[StrPath, int]:
        """What it has in common with the other steps that are stored in the same chunks."""
        return self.path, (self.stamp.index or 0) // self.steps_per_chunk


@contextmanager
def opened(path: StrPath) -> Iterator[xr.Dataset]:
    """Open a file lazily, and name it in any error about its content."""
    with _naming(path), _open_as_stored(path) as stored:
        yield _decoded(stored)


@contextmanager
def _naming(path: StrPath) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"{path}: {error}") from error
    except FileNotFoundError as error:
        raise InputError(f"{path} is missing") from error
    except PermissionError as error:
        raise InputError(f"{path} may not be read; check its permissions") from error
    except (OSError, RuntimeError) as error:
        if store := zarr_store(path):
            raise InputError(
                f"{store} is a zarr store, and only netCDF is read; convert the region that you "
                f"need with xarray.open_zarr({str(store)!r}).to_netcdf('ocean.nc')"
            ) from error
        raise InputError(f"{path} cannot be read as netCDF ({error}): {_advice(path)}") from error


def zarr_store(path: StrPath) -> Path | None:
    """Return the outermost folder of the zarr store that a path is, or lies in."""
    folders = reversed([Path(path), *Path(path).parents])
    return next((x for x in folders if any((x / mark).exists() for mark in _ZARR_MARKS)), None)


def _advice(path: StrPath) -> str:
    if Path(path).is_dir():
        return "it is a folder; name the files in it"
    with Path(path).open("rb") as file:
        start = file.read(4)
    if start.startswith((b"PK", b"\x1f\x8b")):
        return "it is a zip or gzip archive; unpack it"
    if start == b"GRIB":
        return "it is GRIB; convert it with cdo -f nc copy"
    if start.startswith((b"CDF", b"\x89HDF")) or Path(path).suffix.startswith(".nc"):
        return "get it again"
    return "it is another kind of file; name only the netCDF files, as in folder/*.nc"


def _decoded(stored: xr.Dataset) -> xr.Dataset:
    """Unpack the values and turn fill values into NaN, when they come to be read."""
    return xr.decode_cf(stored, decode_times=False, decode_timedelta=False)


def _open_as_stored(path: StrPath) -> xr.Dataset:
    with ExitStack() as unless_sound:
        store = xr.backends.NetCDF4DataStore.open(str(Path(path).expanduser()))
        unless_sound.callback(store.close)
        require_dimensions(store.ds)
        dataset = xr.open_dataset(store, decode_cf=False, cache=False)
        if _is_truncated(path, dataset):
            raise InputError("the file is shorter than its variables; get it again")
        unless_sound.pop_all()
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

    Attributes
    ----------
    field : xarray.DataArray
        The variable, for its name and labels.
    vertical : Vertical or None
        A surface field may have none.
    depth : numpy.ndarray, shape (levels,)
        The levels that are read, in metres or dbar, increasing.
    window : Window
    size : int
        The number of values that are read for a step.
    """

    def __init__(self, dataset: xr.Dataset, slab: Slab, box: Box, deepest_m: float) -> None:
        self.field = dataset[slab.variable]
        if slab.time_dimension is not None:
            dataset = dataset.isel({slab.time_dimension: slab.stamp.index})
        field = dataset[slab.variable]
        lat, lon = (recognise.find_axis(dataset, field, role) for role in ("lat", "lon"))
        self.vertical = grid_contents.levels_of(dataset, field)
        levels = self.vertical.values.values if self.vertical else np.zeros(1)
        down = self.vertical.dimension if self.vertical else None
        if lat is None or lon is None:
            raise InputError(
                f"{field.name} {field.dims} is not on a grid of latitude and longitude that is "
                "recognised; if the file has them, call them lat and lon, and if not, add them"
            )
        across = tuple(dict.fromkeys(lat.dims + lon.dims))
        if len(across) != 2 or levels.ndim != 1 or down in across:
            raise InputError(
                f"{field.name} {field.dims} is not on a grid of latitude, longitude and fixed "
                "levels; regrid it, or use hurricane_tpt.layer_depths for profiles"
            )
        others = [name for name in field.dims if name not in (down, *across)]
        self._releases = field.sizes.get(RELEASES, 1) if len(levels) == 1 else 1
        merged: Region = {RELEASES: slice(0, self._releases)} if self._releases > 1 else {}
        if several := [name for name in others if field.sizes[name] > 1 and name not in merged]:
            raise InputError(f"{field.name} also varies along {several[0]}. {UNKNOWN_DIMENSION}")
        if self.vertical and not np.any(levels <= DEEPEST_START_M):
            raise InputError(
                f"{field.name} has no level above {DEEPEST_START_M} m, with "
                f"{self.vertical.description}; check those units, or give the upper ocean too"
            )
        for axis in (lat, lon):
            limit = MAX_AXIS_POINTS if axis.ndim == 1 else MAX_GRID_POINTS
            require_at_most(limit, axis.size, f"values of {axis.name}")
        if lat.ndim == 2 or lon.ndim == 2:
            lat, lon = (axis.transpose(*across) for axis in xr.broadcast(lat, lon))
        self.window = Window.covering(lat.values, lon.values, box)

        order = np.argsort(levels)
        order = order[levels[order] <= deepest_m]
        self.depth, self._order, self._across = levels[order], order - order.min(), across
        self.size = self._releases * len(order) * len(self.window.rows) * len(self.window.columns)
        if self.size > MAX_STEP_VALUES:
            raise InputError(
                f"one step of {field.name} has over {MAX_STEP_VALUES:,} values in the domain, "
                "which is the limit; use a smaller domain or fewer levels"
            )
        kept: Region = {down: slice(int(order.min()), int(order.max()) + 1), **merged}
        self.regions: list[Region] = []  # of the file, which together hold a step
        for block in self.window.blocks():
            spans = kept | dict(zip(across, block, strict=True))
            self.regions.append({name: spans.get(name, slice(0, 1)) for name in field.dims})

    def assemble(self, blocks: Sequence[xr.Variable]) -> Stored:
        """Join the values of `regions` as (depth, row, column)."""
        cubes = [block.transpose(..., *self._across).values for block in blocks]
        values = self.window.assemble([cube.reshape(-1, *cube.shape[-2:]) for cube in cubes])
        return values if np.all(np.diff(self._order) == 1) else values[self._order]

    def merged(self, values: Values) -> Values:
        """Join ERA5's releases into one level: the first that has a value at each point."""
        if self._releases == 1:
            return values
        return np.take_along_axis(values, np.isnan(values).argmin(axis=0)[None], axis=0)


def read_layout(slab: Slab, box: Box, deepest_m: float) -> Layout:
    """Return the layout of a slab's file, without reading the slab."""
    with opened(slab.path) as dataset:
        return Layout(dataset, slab, box, deepest_m)


def read_slabs(
    slabs: Sequence[Slab], box: Box, deepest_m: float, grid: Window, scratch: Path | None
) -> Generator[tuple[Layout, Values], None, None]:
    """Yield the layout and the values of each slab in turn, as (depth, row, column) on `grid`.

    A file stays open while its slabs follow one another. If its chunks run along time, the steps
    that share them pass through a scratch file in the folder `scratch`.
    """
    for path, of_a_file in itertools.groupby(slabs, lambda slab: slab.path):
        in_file = list(of_a_file)
        with _naming(path), _open_as_stored(path) as stored:
            layout = Layout(_decoded(stored), in_file[0], box, deepest_m)
            variable = stored[in_file[0].variable].variable
            decode = _decoder(variable)
            for run in _sharing_chunks(in_file, MOST_COPIED_VALUES // layout.size):
                for blocks in _stored_blocks(variable, run, layout.regions, scratch):
                    values = layout.merged(decode(layout.assemble(blocks)))
                    if (placed := layout.window.place_on(grid, values)) is None:
                        raise InputError(
                            f"{layout.field.name} is not on the grid of the first temperature; "
                            "give files of one product, or interpolate them to one grid"
                        )
                    yield layout, placed


def _decoder(variable: xr.Variable) -> Callable[[Stored], Values]:
    """Return the function that unpacks a variable's stored values, as xarray does."""

    def decode(stored: Stored) -> Values:
        packed = xr.Dataset({"values": ("sample", stored.ravel(), variable.attrs)})
        return _decoded(packed)["values"].values.reshape(stored.shape)

    if variable.dtype != np.int16:
        return decode
    # Packed values are mostly of 16 bits, so a table can hold what each of them stands for.
    table = decode(np.arange(2**16, dtype=np.uint16).view(np.int16))
    return lambda stored: table[stored.view(np.uint16)]


def _sharing_chunks(slabs: Sequence[Slab], most: int) -> Iterator[list[Slab]]:
    """Split slabs into runs of at most `most` that are stored in the same chunks."""
    for _, group in itertools.groupby(slabs, lambda slab: slab.chunk):
        while run := list(itertools.islice(group, most)):
            yield run


def _stored_blocks(
    variable: xr.Variable, run: Sequence[Slab], regions: Sequence[Region], scratch: Path | None
) -> Iterator[list[xr.Variable]]:
    """Yield the regions of each slab of a run, as they are stored."""
    time, indices = run[0].time_dimension, [slab.stamp.index or 0 for slab in run]
    steps = range(min(indices), max(indices) + 1)
    if time is None or len(steps) == 1:
        step = {} if time is None else {time: steps.start}
        blocks = [variable.isel({**region, **step}).load() for region in regions]
        yield from itertools.repeat(blocks, len(run))
        return
    with ExitStack() as stack:
        copies = [
            stack.enter_context(closing(CopiedSteps(variable, time, steps, region, scratch)))
            for region in regions
        ]
        for index in indices:
            yield [copy.read(index) for copy in copies]
