"""Observed profiles as archives hold them, in lists of points and ragged arrays."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd
import xarray as xr

from hurricane_tpt.arrays import Floats, Indices
from hurricane_tpt.errors import warn
from hurricane_tpt.ocean.files import recognise
from hurricane_tpt.ocean.files.vertical import vertical

_NAMES_A_CAST = (
    r"platform_(number|code)|wmo|float(_id)?|cycle(_number)?"
    r"|(profile|prof|cast|station|dive)_?(id|index|num|number)?"
)


def split_into_casts(dataset: xr.Dataset, field: xr.DataArray) -> xr.Dataset:
    """Lay a list of points from several casts out as (profile, level); leave anything else."""
    if field.ndim != 1:
        return dataset
    (row,) = field.dims
    dataset = _on_shared_rows(dataset, row)
    field, points = dataset[field.name], _with_ragged_rows(dataset, row)
    depth = vertical(points, field).values.values
    if np.all(np.diff(depth) > 0) or np.all(np.diff(depth) < 0):
        return points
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
    if not cast.any():
        return points

    return _by_profile(columns, cast, labels=names + places)


def _by_profile(
    columns: dict[Hashable, xr.Variable], cast: Indices, labels: list[Hashable]
) -> xr.Dataset:
    """Put each cast's samples in a row, padded with NaN. The `labels` have one value a cast."""
    level = pd.Series(cast).groupby(cast).cumcount().to_numpy()
    rows = np.full((cast.max() + 1, level.max() + 1), -1)
    rows[cast, level] = np.arange(len(cast))
    laid_out, coordinates = {}, {}
    for name, column in columns.items():
        if name in labels:
            coordinates[name] = ("profile", column.values[rows[:, 0]], column.attrs)
        elif name != "level":
            values = column.values[rows]
            values = np.where(rows < 0, np.nan, values) if values.dtype.kind in "fiu" else values
            laid_out[name] = (("profile", "_level"), values, column.attrs)
    return xr.Dataset(laid_out, coordinates)


def _on_shared_rows(dataset: xr.Dataset, row: Hashable) -> xr.Dataset:
    """Put a ragged array that has a dimension for each quantity on the one dimension `row`.

    The World Ocean Database is laid out so. There a cast has a quantity at all its depths or at
    none; a quantity that is sampled otherwise is left as it is.
    """
    counters = {
        variable.attrs["sample_dimension"]: name
        for name, variable in dataset.variables.items()
        if variable.attrs.get("sample_dimension") in dataset.dims
    }
    if row not in counters or len(counters) == 1:
        return dataset
    casts = dataset[counters[row]].dims
    sizes = {
        dimension: np.nan_to_num(dataset[name].values).astype(int)
        for dimension, name in counters.items()
        if dataset[name].dims == casts
    }
    own = sizes[row]
    sizes = {d: n for d, n in sizes.items() if np.all((n == own) | (n == 0) | (own == 0))}
    longest = np.max(list(sizes.values()), axis=0)
    first_rows = np.cumsum(longest) - longest
    shared = {counters[row]: xr.Variable(casts, longest, {"sample_dimension": row})}
    for dimension, size in sizes.items():
        rows = np.arange(size.sum()) + np.repeat(first_rows - (np.cumsum(size) - size), size)
        for name, variable in dataset.variables.items():
            if variable.dims == (dimension,) and variable.dtype.kind in "fiu" and name != row:
                values = np.full(longest.sum(), np.nan)
                values[rows] = variable.values[: len(rows)]
                shared[name] = xr.Variable((row,), values, variable.attrs)
    return dataset.drop_dims(list(sizes)).assign(shared)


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
        repeated = dataset.isel({casts: xr.Variable((row,), cast)})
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


def question_dives(depth: Floats, field: xr.DataArray) -> None:
    """Warn of casts that go both down and up, given their depths as (samples, casts)."""
    span = np.fmax.reduce(depth) - np.fmin.reduce(depth)
    descent = np.fmax.reduce(depth - np.fmin.accumulate(depth))
    ascent = np.fmax.reduce(np.fmax.accumulate(depth) - depth)
    # Samples in no order turn at two steps in three; an instrument keeps its way for longer.
    turns = (np.diff(depth[:-1], axis=0) * np.diff(depth[1:], axis=0) < 0).sum(axis=0)
    is_in_order = turns < np.isfinite(depth).sum(axis=0) / 3
    if count := np.sum((np.minimum(descent, ascent) > span / 2) & is_in_order):
        warn(
            f"the samples of {field.name} go up and down within {count:,} of {depth.shape[1]:,} "
            "profiles, and both ways are merged by depth; to keep them apart, number each descent "
            "and ascent in a variable called profile"
        )
