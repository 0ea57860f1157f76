"""Periods of time, and moving them between years."""

import numpy as np

from hurricane_tpt.arrays import Indices, Times

CLIMATOLOGY_YEAR = 2001  # any year of 365 days; climatologies are dated in it
DAY = np.timedelta64(86400, "s")
MONTH = np.timedelta64(1, "M")
Period = tuple[np.datetime64, np.datetime64]


def months(first: np.datetime64, count: int = 1) -> Period:
    """Return the period of `count` calendar months from the one that holds `first`."""
    month = first.astype("datetime64[M]")
    return month.astype("datetime64[s]"), (month + count * MONTH).astype("datetime64[s]")


def is_month_start(time: np.datetime64) -> bool:
    """Tell whether a time is midnight on the first of a month."""
    return bool(time == time.astype("datetime64[M]"))


def days_into_month(time: np.datetime64) -> float:
    """Return the days from the start of a time's month to it."""
    return float((time - months(time)[0]) / DAY)


def climatology_months(first: int, count: int = 1) -> Period:
    """Return the period of `count` months of a climatology, where January is 1."""
    return months(np.datetime64(f"{CLIMATOLOGY_YEAR}-01") + (first - 1) * MONTH, count)


def centre(period: Period) -> np.datetime64:
    """Return the middle of a period."""
    return period[0] + (period[1] - period[0]) // 2


def year_of(times: Times) -> Indices:
    """Return the year of each time."""
    return times.astype("datetime64[Y]").astype(np.intp) + 1970


def years_later(times: Times, years: Indices) -> Times:
    """Move times by whole years, keeping their month and how far through the month they are."""
    month = times.astype("datetime64[M]")
    moved = month + 12 * years * MONTH
    start, end, new_start, new_end = (
        edge.astype("datetime64[s]") for edge in (month, month + MONTH, moved, moved + MONTH)
    )
    # In whole seconds, since a fraction of the month could fall a second short of noon.
    second = np.timedelta64(1, "s")
    return new_start + (new_end - new_start) * ((times - start) // second) // (
        (end - start) // second
    )


def in_year(times: Times, year: int) -> Times:
    """Move times to one year, as `years_later` does."""
    return years_later(times, year - year_of(times))
