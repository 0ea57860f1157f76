"""Periods of time, and moving them between years."""

from typing import Any

import numpy as np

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


def climatology_months(first: int, count: int = 1) -> Period:
    """Return the period of `count` months of a climatology, where January is 1."""
    return months(np.datetime64(f"{CLIMATOLOGY_YEAR}-01") + (first - 1) * MONTH, count)


def centre(period: Period) -> np.datetime64:
    """Return the middle of a period."""
    return period[0] + (period[1] - period[0]) // 2


def year_of(time: Any) -> Any:
    """Return the year of one time or of many."""
    return time.astype("datetime64[Y]").astype(int) + 1970


def in_year(time: Any, year: int) -> Any:
    """Move times to another year, keeping their month and how far through the month they are."""
    start, end = months(time)
    new_start, new_end = months(start.astype("datetime64[M]") + 12 * (year - year_of(time)) * MONTH)
    return new_start + (new_end - new_start) * ((time - start) / (end - start))
