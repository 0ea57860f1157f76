"""Observed profiles as archives hold them: lists of points, quality flags and adjusted values."""

import re
import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hurricane_tpt.arrays import Floats, Indices
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.ocean.files import recognise
from hurricane_tpt.ocean.files.vertical import vertical

_BAD_FLAGS = ("3", "4")  # probably bad and bad, on the scale of Argo and most other archives
_ADJUSTED_MODES = ("A", "D")
_MEASURED = r"(pres|dep|temp|psal|sal).*"
_NAMES_A_CAST = (
    r"platform_(number|code)|wmo|float(_id)?|cycle(_number)?"
    r"|(profile|prof|cast|station|dive)_?(id|index|num|number)?"
)


def split_into_casts(dataset: xr.Dataset, field: xr.DataArray) -> xr.Dataset:
    """Lay a list of points from several casts out as (profile, level); leave anything else."""
    if field.ndim != 1:
        return dataset
    (row,) = field.dims
    points = _with_ragged_rows(dataset, row)
    depth = vertical(points, field).values.values
    if np.all(np.diff(depth) > 0) or np.all(np.diff(depth) < 0):
        return dataset
    columns = {name: x for name, x in points.variables.items() if x.dims == (row,)}
    names = [
        name
        for name, column in columns.items()
        if re.fullmatch(_NAMES_A_CAST, str(name).lower())
        or (str(name).lower() == "direction" and column.dtype.kind in "OSU")  # up or down
        or column.attrs.get("cf_role") in ("profile_id", "trajectory_id")
    ]
    places = [name for name in columns if str(name).lower() in ("time", "juld", "date")]
    axes = (recognise.find_axis(points, field, role) for role in ("lat", "lon"))
    places += [axis.name for axis in axes if axis is not None and axis.name in columns]

    cast = _numbered([columns[name] for name in names], len(depth))
    by_place = _numbered([columns[name] for name in names + places], len(depth))
    if _repeats_depths(depth, by_place, cast):
        cast = by_place
    elif by_place.max(initial=0) > cast.max(initial=0) == 0 and _goes_up_and_down(depth):
        warnings.warn(
            f"the samples of {field.name} go up and down several times, but are read as one "
            "profile; if they are several, number them in a variable called profile",
            InputWarning,
            stacklevel=2,
        )
    if not cast.any():
        return dataset

    level = pd.Series(cast).groupby(cast).cumcount().to_numpy()
    rows = np.full((cast.max() + 1, level.max() + 1), -1)
    rows[cast, level] = np.arange(len(cast))
    laid_out, labels = {}, {}
    for name, column in columns.items():
        if name in names + places:
            labels[name] = ("profile", column.values[rows[:, 0]], column.attrs)
        elif name != "level":
            values = column.values[rows]
            values = np.where(rows < 0, np.nan, values) if values.dtype.kind in "fiu" else values
            laid_out[name] = (("profile", "_level"), values, column.attrs)
    return xr.Dataset(laid_out, labels)


def _with_ragged_rows(dataset: xr.Dataset, row: Hashable) -> xr.Dataset:
    """Repeat what a CF ragged array stores once a cast for each of the cast's samples."""
    for variable in dataset.variables.values():
        if variable.attrs.get("sample_dimension") == row:
            counts = np.nan_to_num(variable.values).astype(int)
            casts, cast = variable.dims[0], np.repeat(np.arange(variable.size), counts)
        elif variable.dims == (row,) and variable.attrs.get("instance_dimension") in dataset.dims:
            casts, cast = variable.attrs["instance_dimension"], variable.values.astype(int)
        else:
            continue
        repeated = dataset.isel({casts: xr.Variable(row, cast)})
        return repeated.assign(profile_index=(row, cast))
    return dataset


def _numbered(keys: list[xr.Variable], size: int) -> Indices:
    """Give rows with equal keys one number, counting from 0 in order of appearance."""
    if not keys:
        return np.zeros(size, dtype=np.intp)
    table = pd.DataFrame({k: key.values for k, key in enumerate(keys)})
    return table.groupby(list(table), sort=False, dropna=False).ngroup().to_numpy(dtype=np.intp)


def _repeats_depths(depth: Floats, parts: Indices, wholes: Indices) -> bool:
    """Tell whether parts are casts of their own, and not stretches of one that drifts."""
    part, whole = (pd.Series(depth).groupby(k).agg(["min", "max"]) for k in (parts, wholes))
    part_spans, whole_spans = part["max"] - part["min"], whole["max"] - whole["min"]
    return bool(
        part_spans.sum() > 1.01 * whole_spans.sum() and part_spans.max() > whole_spans.max() / 2
    )


def _goes_up_and_down(depth: Floats) -> bool:
    known = depth[np.isfinite(depth)]
    return len(known) > 1 and np.abs(np.diff(known)).sum() > 2.5 * np.ptp(known)


def with_corrections(dataset: xr.Dataset) -> tuple[xr.Dataset, int]:
    """Drop flagged values and take Argo's adjusted ones; also count the values dropped."""
    by_name = {str(name).lower(): name for name in dataset.variables}
    measured = [
        name
        for name in by_name
        if re.fullmatch(_MEASURED, name) and {f"{name}_qc", f"{name}_adjusted"} & by_name.keys()
    ]
    if not measured:
        return dataset, 0

    def find(name: str) -> xr.Variable | None:
        return dataset.variables[by_name[name]] if name in by_name else None

    def values_and_faults(name: str) -> tuple[xr.Variable, xr.Variable]:
        values, flags = dataset.variables[by_name[name]], find(f"{name}_qc")
        fits = flags is not None and set(flags.dims) <= set(values.dims)
        return values, _among(flags, _BAD_FLAGS) if fits else xr.Variable((), False)

    corrected, flagged = {}, 0
    for name in measured:
        values, is_bad = values_and_faults(name)
        if f"{name}_adjusted" in by_name:
            better, is_bad_adjusted = values_and_faults(f"{name}_adjusted")
            adjusted = _is_adjusted(name, better, find)
            values = values.where(~adjusted, better)
            is_bad = (adjusted & is_bad_adjusted) | (~adjusted & is_bad)
        if name.removesuffix("_adjusted") not in by_name.keys() - {name}:
            flagged += int((is_bad & values.notnull()).sum())
        original = dataset.variables[by_name[name]]
        kept = values.where(~is_bad).transpose(*original.dims)
        corrected[by_name[name]] = (original.dims, kept.values, original.attrs)
    return dataset.assign(corrected), flagged


def _is_adjusted(name: str, adjusted: xr.Variable, find: Any) -> xr.Variable:
    """Tell where a parameter's data mode calls for its adjusted values.

    Core files have one mode a cast, and synthetic ones a mode for each parameter. With no mode,
    a cast is adjusted if it has any such value.
    """
    modes, parameters = find("parameter_data_mode"), find("station_parameters")
    if modes is not None and parameters is not None and modes.dims == parameters.dims:
        is_this = _among(parameters, (name.upper(),)) & _among(modes, _ADJUSTED_MODES)
        return is_this.any([d for d in modes.dims if d not in adjusted.dims])
    for mode in (find(f"{name}_data_mode"), find("data_mode")):
        if mode is not None:
            return _among(mode, _ADJUSTED_MODES)
    return adjusted.notnull().any(adjusted.dims[-1:])


def _among(codes: Any, wanted: tuple[str, ...]) -> xr.Variable:
    """Compare codes that may be bytes, padded text or numbers."""
    number, distinct = pd.factorize(codes.values.ravel(), use_na_sentinel=False)
    texts = (x.decode(errors="replace") if isinstance(x, bytes) else str(x) for x in distinct)
    matches = np.array([text.strip().removesuffix(".0") in wanted for text in texts], dtype=bool)
    return xr.Variable(codes.dims, matches[number].reshape(codes.shape))
