"""The period that each time step of an ocean averages over. It is decided here alone."""

from collections.abc import Callable, Sequence

import numpy as np

from hurricane_tpt.arrays import Floats, Times
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.ocean.files.date_arithmetic import (
    CLIMATOLOGY_YEAR,
    DAY,
    Period,
    centre,
    climatology_months,
    days_into_month,
    is_month_start,
    months,
    year_of,
    years_later,
)
from hurricane_tpt.ocean.files.spacing import (
    CENTRED,
    centred_periods,
    intruders,
    is_mostly_gaps,
    stretches,
)
from hurricane_tpt.ocean.files.time_stamps import Stamp

WHOLE_YEAR = climatology_months(1, 12)
_SHORTEST_MONTH = 27 * DAY
_LONGEST_YEAR = 367 * DAY
_ADD_BOUNDS = "give each step's start and end in a variable time_bnds"
Guess = Callable[[Stamp, np.datetime64], Period]  # the period of a stamp, given its time


def is_climatology(stamps: Sequence[Stamp]) -> bool:
    """Tell whether the steps stand for every year.

    They do if they say so, or if each spans the same years, as ``cdo ymonmean`` leaves them.
    """
    if all(stamp.cyclic for stamp in stamps):
        return True
    spans = [stamp.bounds for stamp in stamps if stamp.bounds and _spans_years(stamp.bounds)]
    if len(spans) < len(stamps):
        return False
    if len(spans) == 1:
        return _months_of_each_year(spans[0]) is not None
    starts = [start for start, _ in spans]
    return bool(max(starts) - min(starts) < 365 * DAY)


def averaging_periods(stamps: Sequence[Stamp], cyclic: bool) -> list[Period | None]:
    """Return each step's period; None is the whole of every year."""
    return understood(stamps, cyclic)[0]


def understood(stamps: Sequence[Stamp], cyclic: bool) -> tuple[list[Period | None], str]:
    """Return each step's period, and in a few words how they were found.

    A period is the step's bounds, or else what the spacing of the steps implies.
    """
    spans = [_stated(stamp, cyclic, alone=len(stamps) == 1) for stamp in stamps]
    open_steps = [k for k, s in enumerate(stamps) if s.time is not None and not spans[k]]
    how = "as the files state" if any(spans) else "without a time"
    if open_steps:
        times = np.unique([stamp.time for stamp in stamps if stamp.time is not None])
        guessed, how = _guessed([stamps[k] for k in open_steps], times)
        for k, span in zip(open_steps, guessed, strict=True):
            spans[k] = span
    return [span and _in_climatology_year(span) for span in spans] if cyclic else spans, how


def _guessed(stamps: Sequence[Stamp], all_times: Times) -> tuple[list[Period], str]:
    """Find the periods of steps without bounds, one stretch of like spacing after another."""
    times = np.array([stamp.time for stamp in stamps])
    spans: dict[int, Period] = {}
    ways, last = [], None
    for stretch, spacing in stretches(all_times):
        steps = np.flatnonzero(np.isin(times, stretch)).tolist()
        if not steps:
            continue
        guess, words = _from_spacing(stretch, spacing, [stamps[k] for k in steps])
        spans |= {k: guess(stamps[k], times[k]) for k in steps}
        ways.append(words)
        first = steps[times[steps].argmin()]
        if last is not None and spans[last][1] > spans[first][0]:  # two stretches must not overlap
            halfway = centre((times[last], times[first]))
            meeting = min(max(halfway, spans[first][0]), spans[last][1])
            spans[last], spans[first] = (spans[last][0], meeting), (meeting, spans[first][1])
        last = steps[times[steps].argmax()]
    return [spans[k] for k in range(len(stamps))], ", then ".join(dict.fromkeys(ways))


def _stated(stamp: Stamp, cyclic: bool, alone: bool) -> Period | None:
    """Return the period that a step's bounds give, if they give one."""
    if stamp.bounds is None:
        return None
    start, end = stamp.bounds
    if end - start >= _SHORTEST_MONTH:  # bounds such as 1 to 31 July mean the whole month
        first, last = months(start + DAY)[0], months(end - DAY)[1]
        if start - first < DAY and np.timedelta64(0, "s") <= last - end <= DAY:
            start, end = first, last
    if cyclic and _spans_years((start, end)):
        return _months_of_each_year((start, end)) or (WHOLE_YEAR if alone else None)
    return start, end


def _spans_years(bounds: Period) -> bool:
    return bool(bounds[1] - bounds[0] > _LONGEST_YEAR)


def _months_of_each_year(bounds: Period) -> Period | None:
    """Read bounds as CF does for a climatology: from July 1991 to August 2020 is every July."""
    start, end = (edge.astype("datetime64[M]").astype(int) for edge in bounds)
    count = (end - start) % 12
    if count and all(map(is_month_start, bounds)):
        return climatology_months(start % 12 + 1, count)
    return None


def _from_spacing(
    times: Times, spacing: np.timedelta64, stamps: Sequence[Stamp]
) -> tuple[Guess, str]:
    """Decide what steps without bounds cover; refuse where a guess could be a month out."""
    gaps = np.diff(times)
    around = centred_periods(times, spacing)

    def centred(_: Stamp, time: np.datetime64) -> Period:
        return around[time]

    if all(stamp.place == "instant" for stamp in stamps):
        return centred, "snapshots"
    is_monthly = spacing >= _SHORTEST_MONTH and _is_one_in_each(times, "M")
    if not is_monthly and len(gaps) > 2 and gaps.min() < _SHORTEST_MONTH <= np.median(gaps):
        raise InputError(
            f"most steps are a month or more apart, but that of {times[gaps.argmin()]} is "
            f"{gaps.min() / DAY:.3g} days from the next; keep steps of one length, or {_ADD_BOUNDS}"
        )
    if abs(spacing - DAY) < DAY // 100 and _is_one_in_each(times, "D"):
        return _day, "each taken as its day"
    if spacing >= 360 * DAY and np.ptp(_days_into_year(times)) < 20:
        is_mixed = len(times) > len({stamp.time for stamp in stamps})  # others have bounds
        if not is_mixed and _are_annual_means(times, stamps):
            return _year, "each taken as its calendar year"
    if 80 * DAY < spacing < 100 * DAY:
        if not all(10 <= days_into_month(time) <= 20 for time in times):
            raise InputError(
                f"steps are three months apart, and a stamp such as {times[0]} could be a "
                f"season's start, middle or end; {_ADD_BOUNDS}, or stamp each season at its middle"
            )
        return centred, f"each taken as the season {CENTRED}"
    if not is_monthly:
        _question_mixture(times, spacing)
        _question_restart(times, spacing)
        return centred, f"each taken as the {spacing / DAY:.3g} days {CENTRED}"
    _require_no_doubt(stamps, "month")
    if any(stamp.place == "end" for stamp in stamps):
        return _month, "each taken as the month that ends at its stamp"
    if all(map(is_month_start, times)):
        _question_february_to_january(times, stamps)
        return _month, "each taken as the month that begins at its stamp"
    return _month, "each taken as the month of its stamp"


def _days_into_year(times: Times) -> Floats:
    return (times - times.astype("datetime64[Y]")) / DAY


def _is_one_in_each(times: Times, unit: str) -> bool:
    """Tell whether no two times share a month (``"M"``) or a day (``"D"``)."""
    return len(np.unique(times.astype(f"datetime64[{unit}]"))) == len(times)


def _day(stamp: Stamp, time: np.datetime64) -> Period:
    midnight = time.astype("datetime64[D]").astype("datetime64[s]")
    return stamp.day or (midnight, midnight + DAY)


def _month(stamp: Stamp, time: np.datetime64) -> Period:
    return months(time - DAY if stamp.place == "end" else time)


def _year(stamp: Stamp, time: np.datetime64) -> Period:
    return months(_month(stamp, time)[0].astype("datetime64[Y]"), 12)


def _require_no_doubt(stamps: Sequence[Stamp], unit: str) -> None:
    for stamp in stamps:
        if stamp.doubt and not stamp.place and stamp.time and is_month_start(stamp.time):
            time, days = stamp.time.astype("datetime64[D]"), 15 if unit == "month" else 183
            raise InputError(
                f"{stamp.doubt}, so the step stamped {time} could be the {unit} that ends then or "
                f"the one that begins; put the bounds back, or move the stamps into their periods: "
                f"cdo shifttime,-{days}days if they mark the end, as CESM's do, or "
                f"shifttime,{days}days if they mark the start"
            )


def _question_mixture(times: Times, spacing: np.timedelta64) -> None:
    """Warn of stamps that look like two series over the same time, such as months among pentads."""
    days = "a day" if spacing == DAY else f"{spacing / DAY:.3g} days"
    if len(odd := intruders(times, spacing)):
        fault = (
            f"are {days} apart, but others lie between them, such as {odd[0]}. Those were taken as "
            "short steps; if they are longer means, a storm's wake can enter the values from "
            "before it"
        )
    elif is_mostly_gaps(times, spacing):
        fault = f"keep no one spacing. Each was taken as {days} long, so most times have no value"
    else:
        return
    warn(
        f"the ocean's steps have no bounds and {fault}. If the files hold two data sets, narrow "
        f"ocean.path to one; otherwise {_ADD_BOUNDS}"
    )


def _question_restart(times: Times, spacing: np.timedelta64) -> None:
    """Warn of steps that start afresh on 1 January, as composites stamped at their start do."""
    after_short_gaps = times[1:][np.diff(times) < spacing - DAY // 2]
    if len(after_short_gaps) and np.all(_days_into_year(after_short_gaps) < 1):
        warn(
            "the ocean's steps have no bounds and start afresh on 1 January, as composites do "
            "that are stamped on their first day. Each was taken as centred on its stamp; if it "
            f"begins there, the values at the fixes are half a step late, so {_ADD_BOUNDS}"
        )


def _question_february_to_january(times: Times, stamps: Sequence[Stamp]) -> None:
    """Warn of stamps that would make whole calendar years if each ended its month."""
    first, last = times[[0, -1]].astype("datetime64[M]")
    is_told = any(stamp.place or stamp.cyclic for stamp in stamps)
    if (first.astype(int) % 12, last.astype(int) % 12) == (1, 0) and not is_told:
        warn(
            f"the ocean's steps have no bounds and run from {first}-01 to {last}-01, as whole "
            "years do when each month is stamped at its end. Each was taken as the month that "
            "begins at its stamp; if it ends there, move the stamps with cdo shifttime,-15days"
        )


def _are_annual_means(times: Times, stamps: Sequence[Stamp]) -> bool:
    """Take yearly stamps in the middle of the year or at either end for annual means, and warn."""
    _require_no_doubt(stamps, "year")
    days = _days_into_year(times)
    annual = bool(np.all((days < 2) | ((days >= 180) & (days < 184)) | (days >= 363)))
    taken = "its calendar year, with no seasons" if annual else "the month of its stamp"
    warn(
        "the ocean's steps are a year apart and have no bounds, so each is taken as the mean of "
        f"{taken}; if that is wrong, {_ADD_BOUNDS}"
    )
    return annual


def _in_climatology_year(period: Period) -> Period:
    start, end = years_later(np.array(period), CLIMATOLOGY_YEAR - year_of(np.array(centre(period))))
    return start, end


def overlaps(spans: Sequence[Period], cyclic: bool) -> tuple[list[int], list[tuple[int, int]]]:
    """Return the steps that shorter ones cover wholly, and the pairs that overlap besides."""
    starts, ends = np.array(spans).T
    count = len(spans)
    if cyclic:  # a winter reaches into the years on both sides
        starts, ends = (np.concatenate([x, x - 365 * DAY, x + 365 * DAY]) for x in (starts, ends))
    lengths = ends - starts
    covered = []
    for k in np.flatnonzero(lengths[:count] > 2.5 * lengths.min()):
        shared = np.minimum(ends, ends[k]) - np.maximum(starts, starts[k])
        is_part = (shared > np.timedelta64(0, "s")) & (lengths < lengths[k] / 2.5)
        if _union(starts[is_part], ends[is_part], (starts[k], ends[k])) >= 0.97 * lengths[k]:
            covered.append(int(k))
    order = np.argsort(starts, kind="stable")
    order = order[~np.isin(order % count, covered)]
    earlier, later = order[:-1], order[1:]
    shared = np.minimum(ends[earlier], ends[later]) - starts[later]
    clash = shared > 0.1 * np.minimum(lengths[earlier], lengths[later])
    return covered, list(zip(earlier[clash] % count, later[clash] % count, strict=True))


def _union(starts: Times, ends: Times, within: Period) -> np.timedelta64:
    """Return how much of a period some others cover."""
    total, reached = np.timedelta64(0, "s"), within[0]
    for start, end in sorted(zip(starts, np.minimum(ends, within[1]), strict=True)):
        if end > reached:
            total, reached = total + (end - max(start, reached)), end
    return total
