"""An ocean's time stamps as they were meant, moved from the file's calendar to the real one."""

import re
from datetime import timedelta

import cftime
import numpy as np
import xarray as xr

from hurricane_tpt import cf_time
from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import InputError
from hurricane_tpt.ocean.files.date_arithmetic import CLIMATOLOGY_YEAR, DAY, Period, months

_ZONE = re.compile(r"(?<=:\d\d)(\.\d+)?\s*[+-]\d\d?(:?\d\d)?\s*$")


def has_dates(array: xr.DataArray) -> bool:
    """Tell whether a variable's units make its numbers dates."""
    return cf_time.is_time(str(array.attrs.get("units", "")))


def as_meant(values: Floats, axis: xr.DataArray) -> list[cftime.datetime]:
    """Decode stamps, undoing the slips that move the first of a month into the month before.

    Those are a time zone in the units, the rounding of single precision, and a count from the
    year 1 that knows nothing of the Julian calendar, and so is two days out.
    """
    dates = _decode(values, axis)
    units = str(axis.attrs["units"])
    if _ZONE.search(units):
        local = _decode(values, axis.assign_attrs(units=_ZONE.sub("", units)))
        if all(date.hour == date.minute == 0 for date in local):
            return local
    if axis.dtype == np.float32 and units.strip().lower().startswith(("sec", "min")):
        seconds_in_unit = 1 if units.strip().lower().startswith("sec") else 60
        errors = np.spacing(np.abs(values).astype(np.float32)) * seconds_in_unit
        return [_on_the_hour(date, error) for date, error in zip(dates, errors, strict=True)]
    if re.search(r"since\s+0*1-", units) and "calendar" not in axis.attrs:
        gregorian = _decode(values, axis.assign_attrs(calendar="proleptic_gregorian"))
        if len(dates) > 1 and all(date.day == 1 for date in gregorian):
            return gregorian
    return dates


def _on_the_hour(date: cftime.datetime, error_s: float) -> cftime.datetime:
    """Move a date to the nearest hour, if that is within its error."""
    past = (date.minute * 60 + date.second + 1800) % 3600 - 1800
    return date - timedelta(seconds=past) if abs(past) <= error_s else date


def _decode(values: Floats, axis: xr.DataArray) -> list[cftime.datetime]:
    """Return dates in the file's own calendar."""
    units, calendar = str(axis.attrs["units"]), str(axis.attrs.get("calendar", "standard"))
    try:
        return cf_time.dates(values, units, calendar)
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"cannot read {axis.name} in {units!r} with the calendar {calendar} ({error}); "
            "correct its units or calendar"
        ) from error


def _month_and_offset(date: cftime.datetime, year: int | None) -> tuple[Period, np.timedelta64]:
    month = months(np.datetime64(f"{year or date.year:04d}-{date.month:02d}"))
    seconds = date.hour * 3600 + date.minute * 60 + round(date.second + date.microsecond / 1e6)
    return month, (date.day - 1) * DAY + np.timedelta64(seconds, "s")


def real_time(date: cftime.datetime, year: int | None = None) -> np.datetime64:
    """Convert a stamp from any calendar; a day that the real month lacks becomes its last."""
    (start, end), offset = _month_and_offset(date, year)
    return start + offset if start + offset < end else end - DAY + offset % DAY


def real_edge(date: cftime.datetime) -> np.datetime64:
    """Convert a bound from any calendar; a day that the real month lacks has no length."""
    (start, end), offset = _month_and_offset(date, None)
    return min(start + offset, end)


def day_of(date: cftime.datetime, cyclic: bool) -> Period:
    """Return the real day that holds a date; a month's last day lasts to the real month's end."""
    (start, end), _ = _month_and_offset(date, CLIMATOLOGY_YEAR if cyclic else None)
    midnight = min(start + (date.day - 1) * DAY, end)
    is_last = date.day >= 28 and date.day == date.daysinmonth
    return midnight, end if is_last else min(midnight + DAY, end)
