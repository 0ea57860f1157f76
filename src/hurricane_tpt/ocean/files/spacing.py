"""The usual time between an ocean's steps, told apart from gaps and from odd short steps."""

from itertools import pairwise

import numpy as np

from hurricane_tpt.arrays import Times
from hurricane_tpt.ocean.files.date_arithmetic import DAY, Period, days_into_month

CENTRED = "around its stamp"  # what the grids' `reading` says of a period that is such a guess
_ALIKE = 0.12  # gaps within this share of each other are one spacing, as 28 and 31 days are
_LONGEST = 32 * DAY  # longer gaps may recur between seasons, and so prove no spacing
_FEWEST_IN_A_RUN = 8  # so many like gaps in a row are no chance pattern of missing steps
_MISSING = 1.5  # a gap of this many spacings has lost a step


def stretches(times: Times) -> list[tuple[Times, np.timedelta64]]:
    """Cut distinct, sorted stamps where their spacing changes, and give each part its spacing.

    A product may go from five-day means to daily ones, say. A stamp between two regular runs joins
    the finer one, so that no gap is bridged on a guess.
    """
    cuts = []
    for (_, last, earlier), (first, _, later) in pairwise(_regular_runs(times)):
        if max(earlier, later) > _MISSING * min(earlier, later):
            cuts.append(max(first, last + 1) if earlier < later else min(first, last + 1))
    return [(part, _usual_spacing(part)) for part in np.split(times, cuts)]


def _regular_runs(times: Times) -> list[tuple[int, int, np.timedelta64]]:
    """Return the first and last stamp and the spacing of each long run of like gaps."""
    gaps = np.diff(times)
    breaks = np.flatnonzero(np.abs(gaps[1:] / gaps[:-1] - 1) > _ALIKE) + 1
    edges = pairwise([0, *breaks.tolist(), len(gaps)])
    runs = [(a, b, np.median(gaps[a:b])) for a, b in edges if b - a >= _FEWEST_IN_A_RUN]
    return [run for run in runs if run[2] <= _LONGEST]


def _usual_spacing(times: Times) -> np.timedelta64:
    """Return the gap that most steps keep, or else the shortest.

    One short gap, where two products meet or a year ends, must not set every step's period.
    """
    gaps = np.diff(times)
    if not len(gaps):  # a lone step at the start or middle of a month is that month
        days = days_into_month(times[0])
        return 30 * DAY if days == 0 or 13 <= days < 17 else DAY
    shortest: np.timedelta64 = gaps.min()
    median: np.timedelta64 = np.sort(gaps)[len(gaps) // 2]
    is_kept = median <= _LONGEST and np.mean(np.abs(gaps / median - 1) <= _ALIKE) > 0.5
    # A few patchy steps may keep a multiple of their true spacing by chance.
    is_patchy = not (np.any(gaps % shortest) or median == DAY or _regular_runs(times))
    return median if is_kept and not is_patchy else shortest


def centred_periods(times: Times, spacing: np.timedelta64) -> dict[np.datetime64, Period]:
    """Give each stamp half a spacing on both sides, in such a way that no two periods overlap.

    Neighbours at an odd distance meet halfway. Beside a gap that is only a little short, such as
    February, a period shrinks on both sides, and so stays centred on its stamp.
    """
    gaps = np.concatenate([[spacing], np.diff(times), [spacing]])  # those around each stamp
    is_odd = (np.abs(gaps / spacing - 1) >= 0.1) & (gaps < _MISSING * spacing)
    room = np.where(is_odd, spacing, np.minimum(gaps, spacing))
    lengths = np.minimum(room[:-1], room[1:])
    starts = times - np.where(is_odd[:-1], gaps[:-1], lengths) // 2
    ends = times + np.where(is_odd[1:], gaps[1:], lengths) // 2
    return dict(zip(times, zip(starts, ends, strict=True), strict=True))


def intruders(times: Times, spacing: np.timedelta64) -> Times:
    """Return the stamps whose two neighbours are themselves just one step apart."""
    return times[1:-1][times[2:] - times[:-2] <= 1.05 * spacing]


def is_mostly_gaps(times: Times, spacing: np.timedelta64) -> bool:
    """Tell whether most steps, at this spacing, would have none that follows at once."""
    return bool(len(times) > 2 and np.median(np.diff(times)) >= _MISSING * spacing)
