"""The ocean before a storm, split into what is usual for the place and season, and the rest."""

import numpy as np

from hurricane_tpt.arrays import Floats, Times
from hurricane_tpt.ocean.files import date_arithmetic
from hurricane_tpt.ocean.grid_file import Blend, Places, Timeline, bracket

FEWEST_YEARS = 5
# A straight line over this gap misses an annual sine by at most 1.5% of its amplitude.
WIDEST_GAP = 20 * date_arithmetic.DAY
_SAME_TIME = 0.05  # of a period's length; leap years move the centre of a season or a year


def mean_and_anomaly(places: Places, timeline: Timeline, times: Times) -> tuple[Floats, Floats]:
    """Split the values of the last period that ended before each time.

    The mean is over years, of the value at that place and that period's time of year. The
    period's own year gives the period itself and nothing later, so no wake of the storm enters.
    It is NaN where under `FEWEST_YEARS` years have a value.
    """
    step, exists = timeline.last_ended(times)
    before = places.values((step, exists))
    total, years = np.zeros_like(before), np.zeros_like(before)
    for year in np.unique(date_arithmetic.year_of(timeline.centres)):
        steps, shares = _same_time_of_year(timeline, year)
        values = places.values((steps[step[:, 0]], shares[step[:, 0]] * exists))
        total += np.nan_to_num(values)
        years += np.isfinite(values)
    mean = total / np.where(years >= FEWEST_YEARS, years, np.nan)
    return mean, before - mean


def _same_time_of_year(timeline: Timeline, year: int) -> Blend:
    """Return, for each step, what stands for it in another year.

    That is the same month or day. A day that is absent is interpolated between days on both sides
    of it: a mean of whichever days a month holds would carry the seasonal cycle into the anomaly.
    """
    wanted = date_arithmetic.in_year(timeline.centres, year)
    before, apart, later = bracket(timeline.centres, wanted)
    nearest = before + (later > 0.5)
    is_there = np.abs(timeline.centres[nearest] - wanted) <= _SAME_TIME * timeline.lengths
    is_between = (later > 0) & (later < 1) & (apart <= WIDEST_GAP)
    later = np.where(is_there, later > 0.5, later)
    shares = np.column_stack([1 - later, later]) * (is_there | is_between)[:, None]
    return np.column_stack([before, before + 1]), shares
