"""The stored grids: how they are written and read, as one file or in parts, and what they hold."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, overload

import netCDF4
import numpy as np
from numpy.typing import NDArray

from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.files import StrPath, atomic_path, require_format
from hurricane_tpt.variables import OCEAN_FIELDS, OceanData, field_attributes

FORMAT = {"format": "hurricane-tpt layers", "format_version": 1}
# An index has the axes and attributes of the whole grids, and names the parts that hold the fields.
INDEX_FORMAT = {"format": "hurricane-tpt index of layers", "format_version": 1}
# The field in the grids, and its column along the tracks.
COLUMNS = {field.name: column for column, field in OCEAN_FIELDS.items()}
TIMELESS = "the same at every step"  # what the attribute `reading` says of such a salinity
_BYTES_PER_VALUE = 3  # of 4, once compressed
_SAME_SALINITY = 0.002  # two packings of one field in 16 bits differ by less
_A_YEAR = np.timedelta64(360, "D")

Attributes = dict[str, str | float]


@dataclass(frozen=True)
class Facts:
    """What some grids hold.

    Attributes
    ----------
    columns : tuple of str
        Their quantities, by the names in ``tracks.csv``.
    undated : tuple of str
        Those that cannot be taken to vary from year to year: all, for a climatology, and those
        that depend on salinity, if that alone has no time.
    seasonless : tuple of str
        Those that depend on salinity, if that does not change with the time of year.
    deepest_m : float
        The deepest level that was read; where files differ, the least of these. It is 0 for a
        surface field, and infinite if the grids do not say.
    """

    columns: tuple[str, ...]
    undated: tuple[str, ...]
    seasonless: tuple[str, ...]
    deepest_m: float


class Grids:
    """Open grids, whether one file holds them or an index names their parts.

    ``grids["lat"][:]`` is an axis, and ``grids["blt"][step]`` a field at one step, with NaN where
    it has no value.

    Attributes
    ----------
    variables : dict
        The axes ``time``, ``time_bounds``, ``lat`` and ``lon``, and the fields that are held.
    fields : list of str
        The names of those fields.
    attributes : dict
        The global attributes.
    cyclic : bool
        Whether the steps are a climatology.
    reading : str
        JSON that says how the ocean's files were read.
    """

    def __init__(self, file: netCDF4.Dataset, parts: "_Parts | None") -> None:
        self.variables: dict[str, netCDF4.Variable | _FieldInParts] = dict(file.variables)
        if parts is not None:
            self.variables |= {name: _FieldInParts(parts, name) for name in file.fields.split()}
        self.fields = [name for name in COLUMNS if name in self.variables]
        self.attributes: Attributes = {
            k: v for k, v in vars(file).items() if k not in ("fields", "parts")
        }
        self.cyclic = bool(file.cyclic)
        self.reading = str(self.attributes.get("reading", "{}"))

    @overload
    def __getitem__(
        self, name: Literal["time", "time_bounds", "lat", "lon"]
    ) -> netCDF4.Variable: ...
    @overload
    def __getitem__(self, name: str) -> "netCDF4.Variable | _FieldInParts": ...
    def __getitem__(self, name: str) -> "netCDF4.Variable | _FieldInParts":
        return self.variables[name]


class _Parts:
    """The files that an index names. The latest one read stays open."""

    def __init__(self, folder: Path, steps_by_name: Mapping[str, int]) -> None:
        self._paths = [folder / name for name in steps_by_name]
        self._firsts = np.cumsum([0, *steps_by_name.values()])
        self._latest: tuple[int, netCDF4.Dataset] | None = None

    def read(self, field: str, step: int) -> NDArray[np.float32]:
        part = int(np.searchsorted(self._firsts, step, side="right")) - 1
        if self._latest is None or self._latest[0] != part:
            self.close()
            if not self._paths[part].exists():
                raise InputError(
                    f"{self._paths[part]} is gone; build it again with --forcerun index_grids"
                )
            self._latest = part, _open(self._paths[part])
        return np.asarray(self._latest[1][field][step - self._firsts[part]])

    def close(self) -> None:
        if self._latest is not None:
            self._latest[1].close()
            self._latest = None


@dataclass(frozen=True)
class _FieldInParts:
    parts: _Parts
    name: str

    def __getitem__(self, step: int) -> NDArray[np.float32]:
        return self.parts.read(self.name, step)


@contextmanager
def opened(path: StrPath) -> Iterator[Grids]:
    """Open the grids, given their one file or the index of their parts."""
    with _open(path) as file:
        is_index = vars(file).get("format") == INDEX_FORMAT["format"]
        require_format(vars(file), INDEX_FORMAT if is_index else FORMAT, path)
        if is_index:
            with closing(_Parts(Path(path).parent, json.loads(file.parts))) as parts:
                yield Grids(file, parts)
        else:
            yield Grids(file, None)


def _open(path: StrPath) -> netCDF4.Dataset:
    file = netCDF4.Dataset(path)
    file.set_auto_mask(False)
    for field in COLUMNS.keys() & file.variables.keys():
        file[field].set_var_chunk_cache(size=1)  # memory must not grow with the steps read
    return file


def facts(path: StrPath) -> Facts:
    """Say what the grids hold."""
    with opened(path) as grids:
        columns = tuple(COLUMNS[field] for field in grids.fields)
        of_salinity = tuple(x for x in columns if OceanData.SALINITY in OCEAN_FIELDS[x].needs)
        seasonless = () if not of_salinity or _salinity_has_seasons(grids) else of_salinity
    reading = json.loads(grids.reading)
    undated = columns if grids.cyclic else ()
    if not undated and TIMELESS in reading.get("salinity", ""):
        undated = of_salinity
    # Grids without the attribute state their levels in words. A decibar is nearly a metre.
    stated = re.search(r"to (\S+) (m|dbar)$", reading.get("vertical axis", ""))
    deepest_m = grids.attributes.get("deepest_m", stated[1] if stated else "inf")
    return Facts(columns, undated, seasonless, float(deepest_m))


def _salinity_has_seasons(grids: Grids) -> bool:
    """Tell whether the surface salinity changes within some year.

    It does not if it is one field for all steps, or one field for each year. A series with a single
    month of each year has that month's salinity, unless all its years are the same too.
    """
    starts, ends = grids["time_bounds"][:].astype("int64").astype("datetime64[s]").T
    if np.min(ends - starts) >= _A_YEAR:
        return False
    years = (starts + (ends - starts) // 2).astype("datetime64[Y]")
    groups = [np.flatnonzero(years == year) for year in np.unique(years)]
    if len(groups) == len(years):
        groups = [np.arange(len(years))]
    for steps in groups:
        lowest = highest = np.full((), np.nan)
        for step in steps[:: max(len(steps) // 12, 1)]:  # of daily steps, about one a month
            salinity = grids["sss"][step]
            lowest, highest = np.fmin(lowest, salinity), np.fmax(highest, salinity)
            if np.any(highest - lowest > _SAME_SALINITY):
                return True
    return False


def counts(attributes: Attributes) -> dict[str, int]:
    """Return the counts of columns and samples among the attributes of some grids."""
    prefixes = ("wet_columns", "columns_without_", "impossible_samples", "steps_without_water")
    return {name: int(value) for name, value in attributes.items() if name.startswith(prefixes)}


def notes(path: StrPath, skipped: Mapping[str, int]) -> dict[str, dict[str, Any]]:
    """Say for the provenance how the files were read, and what has no value or was `skipped`."""
    with opened(path) as grids:
        steps, dropped = len(grids["time"]), counts(grids.attributes)
    return {
        "reading": json.loads(grids.reading),
        "counts": {"time steps": steps, "wet_columns": dropped.pop("wet_columns")},
        "dropped": {**dropped, **skipped},
    }


def warn_of_impossible_samples(counts: Mapping[str, int]) -> None:
    """Tell the user if any were left out."""
    if count := counts["impossible_samples"]:
        warn(f"left out {count:,} impossible values of the ocean's temperature or salinity")


def gigabytes(points: int, steps: int, fields: int = len(COLUMNS)) -> float:
    """Estimate the disk space of one copy of the grids, from the points that have water."""
    return points * steps * fields * _BYTES_PER_VALUE / 1e9


@contextmanager
def created(
    path: StrPath,
    lat: Floats,
    lon: Floats,
    bounds: NDArray[np.number],
    fields: Iterable[str],
    portable: bool = True,
) -> Iterator[netCDF4.Dataset]:
    """Lay out a CF netCDF file for the grids. It takes its name once the block has filled it.

    Parameters
    ----------
    path : path
    lat, lon : numpy.ndarray
        Degrees, 1-D for a rectilinear grid and 2-D for a curvilinear one.
    bounds : numpy.ndarray, shape (steps, 2)
        The start and end of each period, in seconds since 1970.
    fields : iterable of str
    portable : bool
        Compress with zlib, which every netCDF reader has. Otherwise use Zstandard, which is
        several times quicker, if this netCDF library has it.
    """
    with atomic_path(path) as temporary, netCDF4.Dataset(temporary, "w") as file:
        file.setncatts({"Conventions": "CF-1.10", "title": "Upper-ocean layers", **FORMAT})
        is_flat = lat.ndim == 1
        across = ("lat", "lon") if is_flat else ("y", "x")
        shape = (len(lat), lon.shape[-1])
        sizes = (len(bounds), 2, *shape)
        for dimension, size in zip(("time", "bound", *across), sizes, strict=True):
            file.createDimension(dimension, size)
        time = file.createVariable("time", "f8", ("time",))
        time.setncatts({"standard_name": "time", "units": "seconds since 1970-01-01"})
        time.setncatts({"calendar": "proleptic_gregorian", "bounds": "time_bounds"})
        time[:] = bounds.mean(axis=1)
        file.createVariable("time_bounds", "f8", ("time", "bound"))[:] = bounds
        for name, word, toward, values in (
            ("lat", "latitude", "north", lat),
            ("lon", "longitude", "east", lon),
        ):
            axis = file.createVariable(name, "f8", (name,) if is_flat else across)
            axis.setncatts({"standard_name": word, "units": f"degrees_{toward}"})
            axis[:] = values
        for name, attributes in field_attributes(fields).items():
            field = file.createVariable(
                name,
                "f4",
                ("time", *across),
                compression="zlib" if portable or not file.has_zstd_filter() else "zstd",
                complevel=1,
                fill_value=np.nan,
                chunksizes=(1, *shape),
                chunk_cache=1,
            )
            field.setncatts(attributes if is_flat else {**attributes, "coordinates": "lat lon"})
        yield file
