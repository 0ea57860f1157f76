"""Gridded ocean files, in any number and layout, as one series of time steps."""

import warnings
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from hurricane_tpt.errors import InputError, InputWarning
from hurricane_tpt.files import StrPath
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import periods, recognise
from hurricane_tpt.ocean.periods import Period, Stamp
from hurricane_tpt.ocean.window import Window

ROLES = ("temperature", "salinity")
MAX_STEP_VALUES = 500_000_000  # of one variable at one time, inside the domain


@dataclass(frozen=True)
class Slab:
    """Where one variable of one time step is stored."""

    path: StrPath
    variable: str
    time_dimension: Hashable | None
    stamp: Stamp


@dataclass(frozen=True)
class Series:
    """Steps in order of time, each a period (None if all year), a temperature and a salinity."""

    steps: list[tuple[Period | None, Slab, Slab]]
    cyclic: bool
    skipped: dict[str, int]


@contextmanager
def opened(path: StrPath) -> Iterator[xr.Dataset]:
    """Open a file lazily, and name it in any error about its content."""
    try:
        with xr.open_dataset(
            path, engine="netcdf4", decode_times=False, decode_timedelta=False, cache=False
        ) as dataset:
            _refuse_truncated(path, dataset)
            yield dataset
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except FileNotFoundError as error:
        raise InputError(f"{path} is missing") from error
    except (OSError, RuntimeError) as error:
        with Path(path).open("rb") as file:
            packed = file.read(2) in (b"PK", b"\x1f\x8b")
        advice = "it is a zip or gzip archive; unpack it" if packed else "get it again"
        raise InputError(f"{path} cannot be read as netCDF ({error}): {advice}") from error


def _refuse_truncated(path: StrPath, dataset: xr.Dataset) -> None:
    """Catch a classic netCDF file that is cut short, whose lost part would be read as zeros."""
    with Path(path).open("rb") as file:
        classic = file.read(3) == b"CDF"
    stored = (
        v.size * np.dtype(v.encoding.get("dtype", "S1")).itemsize
        for v in dataset.variables.values()
    )
    if classic and Path(path).stat().st_size < sum(stored):
        raise InputError("the file is shorter than its variables; get it again")


def scan(
    paths: Sequence[StrPath], names: Mapping[str, str | None], climatology: bool | None = None
) -> Series:
    """Pair temperature with salinity by time. A salinity with no time serves every step."""
    slabs: dict[str, list[Slab]] = {role: [] for role in ROLES}
    variables: set[Hashable] = set()
    other_files = undated = 0
    for path in paths:
        with opened(path) as dataset:
            variables |= set(dataset.data_vars)
            fields = {role: recognise.find_field(dataset, role, names[role]) for role in ROLES}
            other_files += all(field is None for field in fields.values())
            for role, field in fields.items():
                if field is not None:
                    dimension, stamps = periods.read_stamps(dataset, field, Path(path).name)
                    slabs[role] += [Slab(path, str(field.name), dimension, s) for s in stamps]
                    undated += field.sizes.get(dimension, 1) - len(stamps)
    for role in ROLES:
        if not slabs[role]:
            where = f"{paths[0]}" + (f" and {len(paths) - 1} more files" if len(paths) > 1 else "")
            raise InputError(f"{where}: {recognise.missing_field(role, names[role], variables)}")

    cyclic = all(slab.stamp.cyclic for slab in slabs["temperature"])
    cyclic = cyclic if climatology is None else climatology
    heat, salt = (_by_period(slabs[role], role, cyclic) for role in ROLES)
    if None in salt:
        salt = dict.fromkeys(heat, salt[None])
    for has, lacks, role in ((heat, salt, "salinity"), (salt, heat, "temperature")):
        if alone := [period for period in has if period not in lacks]:
            raise InputError(
                f"{has[alone[0]].path} has no {role} to go with it for {describe(alone[0])} "
                f"({len(alone)} steps in all); add the missing files, or leave these out"
            )
    if not cyclic and len(heat) == 1:
        raise InputError(
            f"{paths[0]} holds one time step, so nothing can be interpolated to a storm's time; "
            "add more, or set ocean.climatology to true to use it for every date"
        )
    order = sorted(heat, key=lambda period: period or ())
    if climatology is None and len(order) == 1 and order[0] is not None:
        warnings.warn(
            f"{heat[order[0]].path} is the only step of a climatology, so it is used for every "
            "date; add the other months, or set ocean.climatology to true if that is meant",
            InputWarning,
            stacklevel=2,
        )
    skipped = {
        "files without temperature or salinity": other_files,
        "steps without a time": undated,
    }
    return Series([(period, heat[period], salt[period]) for period in order], cyclic, skipped)


def describe(period: Period | None) -> str:
    """Name a period in a message."""
    return "the whole year" if period is None else f"{periods.centre(period).item():%Y-%m-%d}"


def _by_period(slabs: list[Slab], role: str, cyclic: bool) -> dict[Period | None, Slab]:
    found: dict[Period | None, Slab] = {}
    spans = periods.averaging_periods([slab.stamp for slab in slabs], cyclic)
    for period, slab in zip(spans, slabs, strict=True):
        if period in found or (found and (period is None or None in found)):
            other = found.get(period) or next(iter(found.values()))
            raise InputError(
                f"{other.path} and {slab.path} both give the {role} for {describe(period)}; "
                "narrow ocean.path to one set of steps"
            )
        found[period] = slab
    return found


def load(slab: Slab, box: Box, deepest_m: float = np.inf) -> tuple[xr.DataArray, Window]:
    """Load a slab within a box as (depth, row, column), with depth in metres and increasing."""
    with opened(slab.path) as dataset:
        if slab.time_dimension is not None:
            dataset = dataset.isel({slab.time_dimension: slab.stamp.index})
        field = dataset[slab.variable]
        lat, lon = (recognise.find_axis(dataset, field, role) for role in ("lat", "lon"))
        levels, down, is_pressure = recognise.vertical(dataset, field)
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
        if lat.ndim == 2 or lon.ndim == 2:
            lat, lon = (axis.transpose(*across) for axis in xr.broadcast(lat, lon))
        window = Window.covering(lat.values, lon.values, box)

        order = np.argsort(levels.values)
        order = order[levels.values[order] <= deepest_m]
        if len(order) * len(window.rows) * len(window.columns) > MAX_STEP_VALUES:
            raise InputError(
                f"one step of {field.name} has over {MAX_STEP_VALUES:,} values in the domain, "
                "which is the limit; use a smaller domain or fewer levels"
            )
        kept = {down: slice(order.min(), order.max() + 1), **dict.fromkeys(others, 0)}
        values = window.read(field.variable.isel(kept), across)
        values = values if np.all(np.diff(order) == 1) else values[order - order.min()]
        depth = ("depth", levels.values[order], {"units": "dbar" if is_pressure else "m"})
        loaded = xr.DataArray(
            values, {"depth": depth}, ("depth", "_row", "_column"), field.name, field.attrs
        )
    return loaded, window
