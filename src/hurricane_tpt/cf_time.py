"""The decoder of CF times, such as ``hours since 1979-01-01``, for tracks and oceans alike.

The units and calendars are those of the CF conventions, section 4.4, as cftime reads them. A unit,
origin or calendar that cannot be read raises ValueError, for the caller to name the file.
"""

import re

import cftime
import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Floats

_SINCE = re.compile(r"\s*(\S+)\s+since\s+(.*?)\s*", re.IGNORECASE | re.DOTALL)
_MONTHS_IN = {"month": 1, "year": 12}
# The absolute times of `cdo -a`, and the digits that complete each as the day at its middle.
_ABSOLUTE = {"day as %Y%m%d.%f": "", "month as %Y%m.%f": "15", "year as %Y.%f": "0702"}
_WHOLE = 1e-3  # a count of months this near a whole number is one


def split_units(units: str) -> tuple[str, str] | None:
    """Return the unit and the origin of ``<unit> since <origin>``, or None for any other text."""
    match = _SINCE.fullmatch(units)
    return (match[1].lower(), match[2]) if match else None


def is_time(units: str) -> bool:
    """Tell whether numbers in these units are dates."""
    return " since " in units.lower() or units.strip() in _ABSOLUTE


def dates(counts: ArrayLike, units: str, calendar: str = "standard") -> list[cftime.datetime]:
    """Decode a time axis to dates of its own calendar.

    Parameters
    ----------
    counts : array_like, shape (n,)
        Finite numbers.
    units : str
        ``<unit> since <origin>``, or one of cdo's absolute units such as ``day as %Y%m%d.%f``.
        Months and years are those of the calendar, as data providers mean them, and not the fixed
        lengths of UDUNITS. A whole number of months falls on the origin's day of the month, and
        any other number on the 15th of the month that it reaches.
    calendar : str
        Any of CF's.
    """
    numbers, units, calendar = np.asarray(counts, dtype=float), units.strip(), calendar.lower()
    if units in _ABSOLUTE:
        return [_absolute(number, _ABSOLUTE[units], calendar) for number in numbers]
    unit, origin = _require_since(units)
    if months := _MONTHS_IN.get(unit.removesuffix("s")):
        return [_months_after(origin, months * number) for number in numbers]
    if re.match("0+-", origin) and calendar in ("standard", "gregorian"):
        calendar = "proleptic_gregorian"  # the standard calendar has no year 0
    return list(cftime.num2date(numbers, f"{unit} since {_in_full(origin)}", calendar))


def seconds_since_1970(counts: ArrayLike, units: str, calendar: str = "standard") -> Floats:
    """Decode many times at once, as seconds since 1 January 1970 of their own calendar.

    In the standard calendar these are the seconds of ``datetime64[s]``. The result has the shape
    of `counts`, keeps their NaN and is not rounded. The unit must have a fixed length.
    """
    unit, _ = _require_since(units)
    if unit.removesuffix("s") in _MONTHS_IN:
        raise ValueError(f"{unit} have no fixed length")
    origin, one_later = dates([0, 1], units, calendar)
    epoch = cftime.datetime(
        1970, 1, 1, calendar=origin.calendar, has_year_zero=origin.has_year_zero
    )
    start_s: float = (origin - epoch).total_seconds()
    unit_s: float = (one_later - origin).total_seconds()
    return start_s + unit_s * np.asarray(counts, dtype=float)


def _require_since(units: str) -> tuple[str, str]:
    parts = split_units(units)
    if parts is None or not re.match(r"[+-]?\d+-\d", parts[1]):
        raise ValueError("the units are not of the form 'days since 1950-01-01'")
    return parts


def _in_full(origin: str) -> str:
    """Write out a lone hour and a zone such as -6:00, which cftime would ignore in silence."""
    origin = re.sub(r"^(\d+-\d+)$", r"\1-01", origin)
    origin = re.sub(r"^(\d+-\d+-\d+)(?:\s+|T)(\d\d?)(?![\d:])", r"\1 \2:00", origin)
    origin = re.sub(r"^(\d+-\d+-\d+)\s+", r"\1 ", origin)
    return re.sub(r"(:[\d.]+)\s*([+-])(\d)(:\d\d)?$", r"\1 \g<2>0\3\4", origin)


def _months_after(origin: str, count: float) -> cftime.datetime:
    """Return the date that lies `count` calendar months after an origin."""
    year, month, day = [*map(int, re.findall(r"\d+", origin)), 1][:3]
    origin_month, day = 12 * year + month - 1, max(day, 1)
    if abs(count - round(count)) < _WHOLE:
        return _day_of_month(origin_month + round(count), day)
    days_in_month = _day_of_month(origin_month, 1).daysinmonth
    return _day_of_month(int(np.floor(origin_month + (day - 1) / days_in_month + count)), 15)


def _day_of_month(months_since_year_0: int, day: int) -> cftime.datetime:
    """Return a day of a month, or the month's last if it is shorter."""
    year, month = divmod(months_since_year_0, 12)
    first = cftime.datetime(year, month + 1, 1, calendar="noleap")
    return first.replace(day=min(day, first.daysinmonth))


def _absolute(number: float, completion: str, calendar: str) -> cftime.datetime:
    """Read 20050716.5 as noon of 16 July 2005; a month or a year gives its middle."""
    digits = int(f"{int(number)}{completion}")
    seconds = 0 if completion else min(round(number % 1 * 86400), 86399)
    clock = (seconds // 3600, seconds // 60 % 60, seconds % 60)
    day = (digits // 10000, digits // 100 % 100, digits % 100)
    return cftime.datetime(*day, *clock, calendar=calendar)
