"""Models' calendars.

While a file is read, its times are counted from 1 January 1970 of its own calendar, so that their
differences are true. `on_real_dates` then moves each storm, whole, to the date of its first fix.
"""

import warnings
from datetime import date, timedelta
from functools import cache, lru_cache

import cftime
import numpy as np
import pandas as pd

from hurricane_tpt.arrays import Indices
from hurricane_tpt.errors import InputError

NAMES = ("standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day")
GREGORIAN = (None, "standard", "proleptic_gregorian")
SECONDS_A_DAY = 86_400
_SYNONYMS = {"gregorian": "standard", "365_day": "noleap", "366_day": "all_leap"}
_EPOCH = date(1970, 1, 1)
_FIRST_GREGORIAN_YEAR = 1583  # before it, CF's standard calendar is the Julian


class NoSuchDayError(ValueError):
    """A date that is well written, but that its calendar lacks."""


def named(name: str | None, source: str) -> str | None:
    """Return one of `NAMES` for any of CF's names; `source` says who gave it."""
    if name is None:
        return None
    plain = str(name).strip().lower()
    if plain not in (*NAMES, *_SYNONYMS):
        raise InputError(f"{source} must be one of {', '.join(NAMES)}, not {name!r}")
    return _SYNONYMS.get(plain, plain)


def day_number(year: int, month: int, day: int, calendar: str | None) -> int:
    """Count the days from 1 January 1970 to a date. No `calendar` means the everyday one."""
    try:
        if calendar is None or (calendar in GREGORIAN and year >= _FIRST_GREGORIAN_YEAR):
            return (date(year, month, day) - _EPOCH).days
        return _ordinal(year, month, day, calendar) - _origin(calendar)
    except ValueError:
        if not (1 <= month <= 12 and 1 <= day <= 31):
            raise
    if calendar is not None:
        reason = f"is not a day of the {calendar} calendar; check tracks.calendar"
    elif year == 0:
        reason = "is in year 0, which only a model has; set tracks.calendar and tracks.seasons"
    elif month == 2 and day <= 30:
        reason = "is not a real day; for a model's dates set tracks.calendar to 360_day"
        reason += " or all_leap, whichever it uses" if day == 29 else ""
    else:
        reason = "is a day that no calendar has"
    raise NoSuchDayError(reason)


def date_of(number: int, calendar: str | None) -> tuple[int, int, int]:
    """Return the year, month and day that `day_number` counted."""
    if calendar is None:
        day = _EPOCH + timedelta(days=number)
        return day.year, day.month, day.day
    with warnings.catch_warnings(action="ignore", category=cftime.CFWarning):
        ordinal = number + _origin(calendar)
        found = cftime.datetime.fromordinal(ordinal, calendar=calendar, has_year_zero=True)
    return found.year, found.month, found.day


def labels(times: pd.Series, calendar: str | None) -> pd.DataFrame:
    """Return the ``year``, ``month`` and ``day`` that times have in their calendar."""
    if calendar is None:
        return pd.DataFrame({"year": times.dt.year, "month": times.dt.month, "day": times.dt.day})
    known = times.dropna()
    days, which = np.unique(_days(known), return_inverse=True)
    found = np.array([date_of(day, calendar) for day in days.tolist()], dtype=int).reshape(-1, 3)
    return pd.DataFrame(found[which], known.index, ["year", "month", "day"]).reindex(times.index)


def years(times: pd.Series, calendar: str | None) -> pd.Series:
    """Return the year of each time in its calendar."""
    return times.dt.year if calendar is None else labels(times, calendar)["year"]


def on_real_dates(times: pd.Series, starts: pd.Series, calendar: str | None) -> pd.Series:
    """Move each time by the whole days that give its storm's start its own date.

    A start on a 29 or 30 February that the year lacks becomes the last day of that February.
    """
    if calendar is None:
        return times
    year, month, day = labels(starts, calendar).to_numpy(dtype=int).T
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    first = months.astype("datetime64[D]").astype(int)
    last = (months + np.timedelta64(1, "M")).astype("datetime64[D]").astype(int) - 1
    real_start = np.minimum(first + (day - 1), last)
    return times + ((real_start - _days(starts)) * SECONDS_A_DAY).astype("timedelta64[s]")


def _days(times: pd.Series) -> Indices:
    return times.to_numpy().astype("datetime64[D]").astype(int)


@cache
def _origin(calendar: str) -> int:
    return _ordinal(1970, 1, 1, calendar)


@lru_cache(maxsize=1024)
def _ordinal(year: int, month: int, day: int, calendar: str) -> int:
    with warnings.catch_warnings(action="ignore", category=cftime.CFWarning):
        return cftime.datetime(year, month, day, calendar=calendar, has_year_zero=True).toordinal()
