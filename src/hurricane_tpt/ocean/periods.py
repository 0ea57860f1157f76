"""The period that each time step of an ocean file averages over."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import cftime
import numpy as np
import xarray as xr

from hurricane_tpt.errors import InputError

CLIMATOLOGY_YEAR = 2001  # any year of 365 days; climatologies are dated in it
DAY = np.timedelta64(86400, "s")
_MONTH = np.timedelta64(1, "M")
Period = tuple[np.datetime64, np.datetime64]

_TIME_NAMES = ("time", "time_counter", "month", "t", "ocean_time", "valid_time")
_WOA_NAME = re.compile(r"woa\d\d_.*_[ts](\d\d)_\w+\.nc", re.IGNORECASE)


@dataclass(frozen=True)
class Stamp:
    """What a file says of the time of one step. No `time` means valid all year."""

    index: int | None
    time: np.datetime64 | None
    bounds: Period | None = None
    cyclic: bool = False


def months(first: np.datetime64, count: int = 1) -> Period:
    """Return the period of `count` calendar months from the one that holds `first`."""
    month = first.astype("datetime64[M]")
    return month.astype("datetime64[s]"), (month + count * _MONTH).astype("datetime64[s]")


def centre(period: Period) -> np.datetime64:
    """Return the middle of a period."""
    return period[0] + (period[1] - period[0]) // 2


def read_stamps(
    dataset: xr.Dataset, field: xr.DataArray, file_name: str
) -> tuple[Hashable | None, list[Stamp]]:
    """Return a field's time dimension and its steps, those with a missing time apart.

    The data set must be opened with ``decode_times=False``.
    """
    axis = _time_axis(dataset, field)
    if axis is None:
        return None, [Stamp(None, None, cyclic=True)]
    dimension = axis.dims[0] if axis.ndim else None
    values = np.atleast_1d(axis.values).astype(float)
    steps = np.flatnonzero(np.abs(values) < 1e30)
    indices = [int(step) if axis.ndim else None for step in steps]
    units = str(axis.attrs.get("units", ""))

    if (woa := _WOA_NAME.fullmatch(file_name)) and len(steps) == 1:
        # The World Ocean Atlas numbers the year 00, its months 01-12 and its seasons 13-16.
        code = int(woa[1])
        if not code:
            return dimension, [Stamp(indices[0], None, cyclic=True)]
        period = _cyclic_months(code, 1) if code <= 12 else _cyclic_months(3 * code - 38, 3)
        return dimension, [Stamp(indices[0], centre(period), period, cyclic=True)]
    if "since" not in units:
        if str(axis.name).lower() != "month" or not np.isin(values, range(1, 13)).all():
            raise InputError(
                f"{axis.name} has no units such as 'days since 1950-01-01'; add them, or for a "
                "climatology call it month and number it from 1 to 12"
            )
        spans = [_cyclic_months(int(month), 1) for month in values]
        return dimension, [
            Stamp(i, centre(p), p, True) for i, p in zip(indices, spans, strict=True)
        ]

    dates = _dates(values[steps], axis)
    marked = "climatology" in axis.attrs or "modulo" in axis.attrs
    cyclic = marked or all(date.year <= 1 for date in dates)
    times = [_as_numpy(date, CLIMATOLOGY_YEAR if cyclic else None) for date in dates]
    bounds: Sequence[Period | None] = [None] * len(steps)
    if units.startswith("month"):
        bounds = [months(time) for time in times]
    elif not cyclic and axis.attrs.get("bounds") in dataset.variables:
        edges = (
            dataset[axis.attrs["bounds"]].transpose(*axis.dims, ...).values.reshape(-1, 2)[steps]
        )
        if np.all(edges[:, 1] > edges[:, 0]):
            starts, ends = ([_as_numpy(d) for d in _dates(side, axis)] for side in edges.T)
            bounds = list(zip(starts, ends, strict=True))
    stamps = zip(indices, times, bounds, strict=True)
    return dimension, [Stamp(index, time, span, cyclic) for index, time, span in stamps]


def averaging_periods(stamps: Sequence[Stamp], cyclic: bool) -> list[Period | None]:
    """Return each step's period: its bounds, or what the spacing of all the steps implies.

    Monthly steps cover their calendar month and daily steps their day, wherever in it the stamp
    lies. Other steps are centred on their stamp.
    """
    times = np.unique([stamp.time for stamp in stamps if stamp.time is not None])
    spacing = np.diff(times).min() if len(times) > 1 else None
    if len(times) == 1:
        into_month = (times[0] - months(times[0])[0]) / DAY
        spacing = 30 * DAY if into_month == 0 or 13 <= into_month < 17 else DAY

    def period(stamp: Stamp) -> Period | None:
        if stamp.time is None or spacing is None or stamp.bounds:
            return stamp.bounds
        if spacing >= 27 * DAY and not (80 * DAY < spacing < 100 * DAY):
            return months(stamp.time)
        if spacing == DAY:
            day = stamp.time.astype("datetime64[D]").astype("datetime64[s]")
            return day, day + DAY
        return stamp.time - spacing // 2, stamp.time + spacing // 2

    spans = [period(stamp) for stamp in stamps]
    return [span and _in_climatology_year(span) for span in spans] if cyclic else spans


def in_year(time: np.datetime64, year: int) -> np.datetime64:
    """Move a time to another year, keeping its month and how far through the month it is."""
    start, end = months(time)
    new_start, new_end = months(start.astype("datetime64[M]") + 12 * (year - _year(time)) * _MONTH)
    return new_start + (new_end - new_start) * ((time - start) / (end - start))


def _year(time: np.datetime64) -> int:
    return int(time.astype("datetime64[Y]").astype(int)) + 1970


def _in_climatology_year(period: Period) -> Period:
    shift = CLIMATOLOGY_YEAR - _year(centre(period))
    start, end = (in_year(time, _year(time) + shift) for time in period)
    return start, end


def _cyclic_months(first: int, count: int) -> Period:
    return months(np.datetime64(f"{CLIMATOLOGY_YEAR}-01") + (first - 1) * _MONTH, count)


def _time_axis(dataset: xr.Dataset, field: xr.DataArray) -> xr.DataArray | None:
    arrays = [dataset[name] for name in dataset.variables if name != field.name]
    arrays = [a for a in arrays if a.ndim <= 1 and set(a.dims) <= set(field.dims)]
    arrays.sort(key=lambda array: (array.name not in field.dims, array.ndim == 0))
    dated = [array for array in arrays if " since " in str(array.attrs.get("units", ""))]
    named = [array for array in arrays if str(array.name).lower() in _TIME_NAMES]
    return next(iter(dated + named), None)


def _dates(values: Any, axis: xr.DataArray) -> list[Any]:
    units, calendar = str(axis.attrs["units"]), str(axis.attrs.get("calendar", "standard")).lower()
    origin = re.search(r"since\s+(\d+)-(\d+)", units)
    if origin and units.startswith("month"):
        count = 12 * int(origin[1]) + int(origin[2]) - 1 + np.floor(values + 1e-6).astype(int)
        return [cftime.datetime(n // 12, n % 12 + 1, 15, calendar="noleap") for n in count]
    if origin and int(origin[1]) == 0 and calendar in ("standard", "gregorian"):
        calendar = "proleptic_gregorian"  # the standard calendar has no year 0
    try:
        return list(cftime.num2date(values, units, calendar))
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"cannot read {axis.name} in {units!r} ({error}); fix its units"
        ) from error


def _as_numpy(date: Any, year: int | None = None) -> np.datetime64:
    """Convert from any calendar; a day that the real month lacks becomes its last."""
    start, end = months(np.datetime64(f"{year or date.year:04d}-{date.month:02d}"))
    seconds = date.hour * 3600 + date.minute * 60 + round(date.second + date.microsecond / 1e6)
    return min(start + (date.day - 1) * DAY, end - DAY) + np.timedelta64(seconds, "s")
