"""What an ocean file says of the time of each step. `periods` decides what that means."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import xarray as xr

from hurricane_tpt.arrays import Indices
from hurricane_tpt.errors import InputError
from hurricane_tpt.netcdf_header import require_at_most
from hurricane_tpt.ocean.files.date_arithmetic import (
    CLIMATOLOGY_YEAR,
    DAY,
    MONTH,
    Period,
    centre,
    climatology_months,
    is_month_start,
)
from hurricane_tpt.ocean.files.real_times import (
    as_meant,
    day_of,
    has_dates,
    real_edge,
    real_time,
)

MAX_STEPS = 500_000  # in one file: over fifty years of hours
_TIME_NAMES = ("time", "time_counter", "month", "t", "ocean_time", "valid_time")
_NO_UNIT = ("", "1", "YYYYMMDD", "yyyymmdd", "YYYYMM", "yyyymm")
_DIGITS = {
    "day as %Y%m%d.%f": r"(1[89]|2[0-2])\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])",
    "month as %Y%m.%f": r"(1[89]|2[0-2])\d\d(0[1-9]|1[0-2])",
}
_WOA_NAME = re.compile(r"woa\d\d_.*_[ts](\d\d)_\w+\.nc", re.IGNORECASE)
_YEAR_AND_MONTH = re.compile(r"(?<!\d)(\d{4})[-_m]?(0[1-9]|1[0-2])(?:[-_d]?[0-3]\d)?(?!\d)")


@dataclass(frozen=True)
class Stamp:
    """The time of one step, in the real calendar. No `time` means valid all year."""

    index: int | None
    time: np.datetime64 | None
    bounds: Period | None = None
    cyclic: bool = False
    day: Period | None = None  # the day that holds `time`, as long as the file's calendar makes it
    place: str | None = None  # where it lies in its period, if told: "start", "end" or "instant"
    doubt: str | None = None  # a reason to suspect that it lies at the end


def read_stamps(
    dataset: xr.Dataset, field: xr.DataArray, file_name: str
) -> tuple[Hashable | None, list[Stamp]]:
    """Return a field's time dimension and its steps, those with a missing time apart.

    The data set must be opened with ``decode_times=False``.
    """
    axis = time_axis(dataset, field)
    if axis is None:
        return None, [Stamp(None, None, cyclic=True)]
    dimension = axis.dims[0] if axis.ndim else None
    require_at_most(MAX_STEPS, axis.size, "time steps")
    if axis.dtype.kind not in "fiu":
        raise _no_units(axis)
    if not has_dates(axis) and (units := _units_of_digits(axis)):
        axis = axis.assign_attrs(units=units)
    values = np.atleast_1d(axis.values).astype(float)
    steps = np.flatnonzero(np.abs(values) < 1e30)
    if (woa := _WOA_NAME.fullmatch(file_name)) and len(steps) == 1:
        stamps = [_of_the_atlas(int(woa[1]))]
    elif has_dates(axis):
        stamps = _dated(dataset, field, axis, steps, file_name)
    elif str(axis.name).lower() == "month" and np.isin(values, range(1, 13)).all():
        stamps = [_in_a_climatology(climatology_months(int(month))) for month in values]
    else:
        raise _no_units(axis)
    numbered = zip(steps.tolist(), stamps, strict=True)
    return dimension, [replace(stamp, index=k if axis.ndim else None) for k, stamp in numbered]


def _units_of_digits(axis: xr.DataArray) -> str | None:
    """Recognise dates that are written as numbers, such as ERA5's 20100801, or 201008."""
    if axis.dtype.kind not in "fiu" or axis.attrs.get("units", "") not in _NO_UNIT:
        return None
    texts = [
        f"{number:.10g}" for number in np.ravel(axis.values[:MAX_STEPS] if axis.ndim else axis)
    ]
    fitting = (x for x, digits in _DIGITS.items() if all(re.fullmatch(digits, t) for t in texts))
    return next(fitting, None)


def _no_units(axis: xr.DataArray) -> InputError:
    units = axis.attrs.get("units")
    fault = f"is in {units!r}, which names no date" if units else "has no units"
    return InputError(
        f"{axis.name} {fault}; give it numbers, and an attribute units that says what they count "
        "and from when, as '<days, hours or months> since <date>'. If the steps are the months of "
        "a climatology, call it month and number it from 1 to 12"
    )


def _in_a_climatology(period: Period) -> Stamp:
    return Stamp(None, centre(period), period, cyclic=True)


def _of_the_atlas(code: int) -> Stamp:
    """Read the World Ocean Atlas's numbers: 00 is the year, 01-12 months and 13-16 seasons."""
    if not code:
        return Stamp(None, None, cyclic=True)
    first, count = (code, 1) if code <= 12 else (3 * (code - 13) + 1, 3)
    return _in_a_climatology(climatology_months(first, count))


def _dated(
    dataset: xr.Dataset, field: xr.DataArray, axis: xr.DataArray, steps: Indices, file_name: str
) -> list[Stamp]:
    dates = as_meant(np.atleast_1d(axis.values).astype(float)[steps], axis)
    if not dates:
        return []
    marked = "climatology" in axis.attrs or "modulo" in axis.attrs
    cyclic = marked or all(date.year <= 1 for date in dates)
    times = [real_time(date) for date in dates]
    bounds = _bounds(dataset, axis, steps, times)
    if cyclic:
        # Without a year to go by, only bounds on whole months say more than the stamp.
        whole = bounds and all(is_month_start(edge) for span in bounds for edge in span)
        bounds = bounds if whole else None
        times = [real_time(date, CLIMATOLOGY_YEAR) for date in dates]
    place = doubt = None
    if not bounds:
        place, doubt = _place(dataset, field, times, file_name), _doubt(field, axis)
    return [
        Stamp(None, time, bounds[k] if bounds else None, cyclic, day_of(date, cyclic), place, doubt)
        for k, (date, time) in enumerate(zip(dates, times, strict=True))
    ]


def time_axis(dataset: xr.Dataset, field: xr.DataArray) -> xr.DataArray | None:
    """Return the variable that holds a field's times, by its units or else its name."""
    arrays = [
        dataset[name]
        for name, variable in dataset.variables.items()
        if name != field.name and variable.ndim <= 1 and set(variable.dims) <= set(field.dims)
    ]
    arrays.sort(key=lambda array: (array.name not in field.dims, array.ndim == 0))
    dated = [array for array in arrays if has_dates(array)]
    named = [array for array in arrays if str(array.name).lower() in _TIME_NAMES]
    called_date = (array for array in arrays if str(array.name).lower() == "date")
    in_digits = (x for x in called_date if x.name in field.dims or _units_of_digits(x))
    return next(chain(dated, named, in_digits), None)


def _bounds(
    dataset: xr.Dataset, axis: xr.DataArray, steps: Indices, times: list[np.datetime64]
) -> list[Period] | None:
    """Return the bounds that the axis names, or else any beside it that hold its stamps."""
    named = [axis.attrs.get(key) for key in ("climatology", "bounds")]
    usual = [f"{axis.name}_{end}" for end in ("bnds", "bounds", "bound")]
    usual += ["time_bnds", "time_bounds", "time_centered_bounds", "climatology_bounds"]
    candidates = [(dataset[n], n in named) for n in named + usual if n in dataset.variables]
    if {"average_T1", "average_T2"} <= set(dataset.variables):  # GFDL's models
        candidates.append((xr.concat([dataset["average_T1"], dataset["average_T2"]], "_"), False))
    for array, is_named in candidates:
        if array.size != 2 * axis.size or not set(axis.dims) <= set(array.dims):
            continue
        edges = array.transpose(*axis.dims, ...).values.astype(float).reshape(-1, 2)[steps]
        if not np.all((edges[:, 1] > edges[:, 0]) & (np.abs(edges).max(axis=1) < 1e30)):
            continue
        clock = array if has_dates(array) else axis
        clock = clock.assign_attrs(calendar=axis.attrs.get("calendar", "standard"))
        starts, ends = ([real_edge(date) for date in as_meant(side, clock)] for side in edges.T)
        spans = list(zip(starts, ends, strict=True))
        astray = [k for k, (a, b) in enumerate(spans) if not a - DAY <= times[k] <= b + DAY]
        if not astray or array.name == named[0]:  # a climatology's stamps may lie in any year
            return spans
        if is_named and "modulo" not in axis.attrs:
            k = astray[0]
            raise InputError(
                f"{axis.name} dates a step {times[k]}, but {array.name} says {starts[k]} to "
                f"{ends[k]}; correct the one that is wrong"
            )
    return None


def _place(
    dataset: xr.Dataset, field: xr.DataArray, times: list[np.datetime64], file_name: str
) -> str | None:
    """Tell where stamps without bounds lie in their periods, if the file or its name says."""
    if re.search(r"time\w*:\s*point", str(field.attrs.get("cell_methods", ""))):
        return "instant"
    if not all(map(is_month_start, times)):
        return None
    first, last = (time.astype("datetime64[M]") for time in (min(times), max(times)))
    coverage = " ".join(str(dataset.attrs.get(f"time_coverage_{e}", "")) for e in ("start", "end"))
    for text in (file_name, coverage):
        said = [np.datetime64(f"{year}-{month}") for year, month in _YEAR_AND_MONTH.findall(text)]
        # Both ends must fit: a file that was cut from a longer one keeps its old description.
        if said and said[0] == first and said[-1] in (last, last + MONTH):
            return "start"
        if said and said[0] == first - MONTH and said[-1] == last - MONTH:
            return "end"
    # The attributes may also end on the very instant of the last stamp.
    if re.search(rf"^{first - MONTH}-01.* {last}-01", coverage):
        return "end"
    return None


def _doubt(field: xr.DataArray, axis: xr.DataArray) -> str | None:
    if "bounds" in axis.attrs:
        return f"{axis.name} names the bounds {axis.attrs['bounds']}, which are absent or empty"
    if "z_t" in field.dims:
        return "the levels are those of CESM's ocean, which stamps a mean at its end"
    return None
