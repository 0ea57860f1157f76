"""A dated ocean along the tracks: before the storm, in the usual year, and persisted to the fix."""

import numpy as np

from hurricane_tpt.arrays import Flags, Floats, Indices, Times
from hurricane_tpt.ocean.files.date_arithmetic import DAY, in_year, year_of, years_later
from hurricane_tpt.ocean.places import Places
from hurricane_tpt.ocean.timeline import Blend, Timeline, are_adjacent, bracket

FEWEST_YEARS = 5  # for a mean, the storm's own year among them
# A straight line over this gap misses an annual sine by at most 1.5% of its amplitude.
WIDEST_GAP = 20 * DAY
_SAME_TIME = 0.05  # of a period's length; leap years move the centre of a season or a year


def dated_values(
    places: Places, timeline: Timeline, times: Times, arrivals: Times
) -> dict[str, Floats]:
    """Sample a dated ocean at each fix, and in the ways that the storm cannot have touched.

    Let x(t) be the ocean at a fix's place, t the fix's time, and p the pre-storm period: the last
    that ended before the storm arrived. With k a whole number of years::

        mean      = mean over all k of x(p + k)
        anomaly   = x(p) - mean
        persisted = x(p) + mean over k != 0 of [x(t + k) - x(p + k)]

    So the persisted value is the other years' mean at the fix's date, plus the pre-storm departure
    from those same years: the forecast by anomaly persistence. The storm's own year gives p and
    nothing later, so its wake does not enter.

    Parameters
    ----------
    places : Places
    timeline : Timeline
    times, arrivals : numpy.ndarray of datetime64, shape (fixes,)
        Each fix's time, and when its storm first came near that place.

    Returns
    -------
    dict of numpy.ndarray, shape (fixes, columns)
        By the prefix of their columns: ``""`` is x(t), ``prior_`` is the last period that ended
        before t, and ``mean_``, ``anomaly_`` and ``persisted_`` are as above, in the units of x.
        These three are NaN without p, or where under `FEWEST_YEARS` years have a value.
    """
    own_blends = timeline.around(times), timeline.last_ended(times), timeline.last_ended(arrivals)
    pre_storm = own_blends[-1].steps[:, 0]
    has_pre_storm = own_blends[-1].shares[:, 0] > 0
    own_year = year_of(timeline.centres)[pre_storm]

    shape = (len(times), len(places.columns))
    own_values = np.full((len(own_blends), *shape), np.nan)
    usual_value, usual_change = _Mean(shape), _Mean(shape)
    # Year by year, so that a step is read once and memory does not grow with the years.
    for year in np.unique(year_of(timeline.centres)):
        is_own = own_year == year
        same_period = _same_periods(timeline, year).of(pre_storm).where(has_pre_storm)
        same_date = _same_dates(timeline, times, year - own_year)
        is_other = has_pre_storm & ~is_own
        for blend in (same_period, same_date):  # annual means reach into the next year
            is_other &= ~_holds_the_storm(timeline, blend, arrivals, times)
        then, now, *own = places.values(
            same_period, same_date.where(is_other), *(blend.where(is_own) for blend in own_blends)
        )
        usual_value.add(then)
        usual_change.add(now - then)
        own_values[:, is_own] = [values[is_own] for values in own]

    at_fix, prior, before = own_values
    mean = usual_value.over_at_least(FEWEST_YEARS)
    return {
        "": at_fix,
        "prior_": prior,
        "mean_": mean,
        "anomaly_": before - mean,
        "persisted_": before + usual_change.over_at_least(FEWEST_YEARS - 1),
    }


class _Mean:
    """A running mean of arrays that passes over NaN."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._total, self._count = np.zeros(shape), np.zeros(shape)

    def add(self, values: Floats) -> None:
        is_known = np.isfinite(values)
        self._total += np.where(is_known, values, 0)
        self._count += is_known

    def over_at_least(self, fewest: int) -> Floats:
        return self._total / np.where(self._count >= fewest, self._count, np.nan)


def _same_periods(timeline: Timeline, year: int) -> Blend:
    """Return, for each step, what stands for it in a given year.

    That is the same month or day. A day that is absent is interpolated between days on both sides
    of it: a mean of whichever days a month holds would carry the seasonal cycle into the anomaly.
    """
    wanted = in_year(timeline.centres, year)
    steps, apart, later = bracket(timeline.centres, wanted)
    nearest = steps[:, 0] + (later > 0.5)
    is_there = np.abs(timeline.centres[nearest] - wanted) <= _SAME_TIME * timeline.lengths
    return Blend.linear(steps, np.where(is_there, later > 0.5, later), apart <= WIDEST_GAP)


def _same_dates(timeline: Timeline, times: Times, years: Indices) -> Blend:
    """Interpolate to each time's date, some years later."""
    steps, apart, _ = bracket(timeline.centres, years_later(times, years))
    # The shares are those of the fix's own year, as in a climatology, whichever is a leap year.
    first, second = years_later(timeline.centres[steps], -years[:, None]).T
    may_join = are_adjacent(apart, timeline.lengths[steps]) | (apart <= WIDEST_GAP)
    return Blend.linear(steps, (times - first) / (second - first), may_join)


def _holds_the_storm(timeline: Timeline, blend: Blend, arrivals: Times, times: Times) -> Flags:
    """Tell where a blend uses a period that overlaps the time from the arrival to the fix."""
    starts, ends = timeline.starts[blend.steps], timeline.over[blend.steps]
    overlaps = (starts <= times[:, None]) & (ends > arrivals[:, None])
    return (overlaps & (blend.shares > 0)).any(axis=1)
