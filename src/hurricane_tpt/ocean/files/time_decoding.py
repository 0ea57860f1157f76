"""From the numbers of a time axis to dates in its calendar, and from those to real times."""

import re
from datetime import timedelta
from typing import Any

import cftime
import numpy as np
import xarray as xr

from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import InputError
from hurricane_tpt.ocean.files.date_arithmetic import CLIMATOLOGY_YEAR, DAY, Period, months

_ABSOLUTE = {"day as %Y%m%d.%f": 1, "month as %Y%m.%f": 100, "year as %Y.%f": 10000}  # cdo -a
_ZONE = re.compile(r"(?<=:\d\d)(\.\d+)?\s*[+-]\d\d?(:?\d\d)?\s*$")


def has_dates(array: xr.DataArray) -> bool:
    """Tell whether a variable's units make its numbers dates."""
    units = str(array.attrs.get("units", "")).strip()
    return " since " in units.lower() or units in _ABSOLUTE


def as_meant(values: Floats, axis: xr.DataArray) -> list[Any]:
    """Decode stamps, undoing the slips that move the first of a month into the month before.

    Those are a time zone in the units, the rounding of single precision, and a count from the
    year 1 that knows nothing of the Julian calendar, and so is two days out.
    """
    dates = decode(values, axis)
    units = str(axis.attrs["units"])
    if _ZONE.search(units):
        local = decode(values, axis.assign_attrs(units=_ZONE.sub("", units)))
        if all(date.hour == date.minute == 0 for date in local):
            return local
    if axis.dtype == np.float32 and units.strip().lower().startswith(("sec", "min")):
        seconds_in_unit = 1 if units.strip().lower().startswith("sec") else 60
        errors = np.spacing(np.abs(values).astype(np.float32)) * seconds_in_unit
        return [_on_the_hour(date, error) for date, error in zip(dates, errors, strict=True)]
    if re.search(r"since\s+0*1-", units) and "calendar" not in axis.attrs:
        gregorian = decode(values, axis.assign_attrs(calendar="proleptic_gregorian"))
        if len(dates) > 1 and all(date.day == 1 for date in gregorian):
            return gregorian
    return dates


def _on_the_hour(date: Any, error_s: float) -> Any:
    """Move a date to the nearest hour, if that is within its error."""
    past = (date.minute * 60 + date.second + 1800) % 3600 - 1800
    return date - timedelta(seconds=past) if abs(past) <= error_s else date


def decode(values: Floats, axis: xr.DataArray) -> list[Any]:
    """Return dates in the file's own calendar."""
    units = str(axis.attrs["units"]).strip()
    calendar = str(axis.attrs.get("calendar", "standard")).lower()
    origin = re.search(r"since\s+(\d+)-(\d+)", units)
    try:
        if units in _ABSOLUTE:
            return [_absolute(value, _ABSOLUTE[units], calendar) for value in values]
        if origin and units.startswith(("month", "year")):
            gone = values * (12 if units.startswith("year") else 1)
            return [_after_months(12 * int(origin[1]) + int(origin[2]) - 1 + n) for n in gone]
        if origin and int(origin[1]) == 0 and calendar in ("standard", "gregorian"):
            calendar = "proleptic_gregorian"  # the standard calendar has no year 0
        return list(cftime.num2date(values, units, calendar))
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"cannot read {axis.name} in {units!r} with the calendar {calendar} ({error}); "
            "correct its units or calendar"
        ) from error


def _after_months(count: float) -> Any:
    """Months have no fixed length, so a whole number is a month's start, any other its middle."""
    whole = int(np.floor(count + 1e-3))
    day = 1 if count - whole < 1e-3 else 15
    return cftime.datetime(whole // 12, whole % 12 + 1, day, calendar="noleap")


def _absolute(value: float, scale: int, calendar: str) -> Any:
    """Read 20050716.5 as noon of 16 July 2005; a month or a year gives its middle."""
    digits = int(value) * scale + {1: 0, 100: 15, 10000: 702}[scale]
    seconds = min(round(value % 1 * 86400), 86399) if scale == 1 else 0
    clock = (seconds // 3600, seconds // 60 % 60, seconds % 60)
    date = (digits // 10000, digits // 100 % 100, digits % 100)
    return cftime.datetime(*date, *clock, calendar=calendar)


def _month_and_offset(date: Any, year: int | None) -> tuple[Period, Any]:
    month = months(np.datetime64(f"{year or date.year:04d}-{date.month:02d}"))
    seconds = date.hour * 3600 + date.minute * 60 + round(date.second + date.microsecond / 1e6)
    return month, (date.day - 1) * DAY + np.timedelta64(seconds, "s")


def real_time(date: Any, year: int | None = None) -> np.datetime64:
    """Convert a stamp from any calendar; a day that the real month lacks becomes its last."""
    (start, end), offset = _month_and_offset(date, year)
    return start + offset if start + offset < end else end - DAY + offset % DAY


def real_edge(date: Any) -> np.datetime64:
    """Convert a bound from any calendar; a day that the real month lacks has no length."""
    (start, end), offset = _month_and_offset(date, None)
    return min(start + offset, end)


def day_of(date: Any, cyclic: bool) -> Period:
    """Return the real day that holds a date; a month's last day lasts to the real month's end."""
    (start, end), _ = _month_and_offset(date, CLIMATOLOGY_YEAR if cyclic else None)
    midnight = min(start + (date.day - 1) * DAY, end)
    is_last = date.day >= 28 and date.day == date.daysinmonth
    return midnight, end if is_last else min(midnight + DAY, end)
