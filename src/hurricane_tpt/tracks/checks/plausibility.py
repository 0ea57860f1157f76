"""Signs that well-formed tracks do not mean what they seem to."""

from collections import Counter

import numpy as np
import pandas as pd

from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import warn
from hurricane_tpt.tracks import calendars
from hurricane_tpt.tracks.checks import missing_values
from hurricane_tpt.tracks.checks.identity import LONGEST_PAUSE
from hurricane_tpt.tracks.features import (
    KM_PER_NAUTICAL_MILE,
    STEP_HOURS,
    distance_km,
    same_storm,
    shifted,
    stretches,
    why_no_steps,
)
from hurricane_tpt.tracks.raw_fixes import GIVEN_ID, IN_DECK, extra_names, first_of, is_marked

# In six hours, HURDAT2 and the US agencies' tracks since 1980 rise or fall by 75 kt at most.
LARGEST_RISE_KT = 75
LARGEST_FALL_KT = 90
SPIKE_KT = 50  # up and straight down again, or the reverse
DETOUR_KT = 50  # out and straight back again
STRONGEST_KT = 200  # the record is 185
# Best tracks have a few storms that no agency gave a wind, or only one a day.
USUAL_SHARE_LOST, USUAL_NUMBER_LOST = 0.02, 5
LONG_GAP = pd.Timedelta(days=2)  # 6 of the bundled IBTrACS's storms have one
LEAP_OVER_GAP_KT = 30  # their winds change by 25 kt at most across it
OUTLYING = 5  # times as far from a column's median as any value nearer to it
FEWEST_ORDINARY = 5  # distinct values, to judge another by


def without_wind_spikes(table: pd.DataFrame, dropped: Counter[str]) -> pd.DataFrame:
    """Make unknown each wind that leaps away from both its neighbours; warn of other leaps."""
    stretch, wind = stretches(table), table["intensity_kt"].to_numpy()
    rise, next_fall = wind - shifted(wind, stretch, -1), wind - shifted(wind, stretch, 1)
    height = np.where(rise * next_fall > 0, np.minimum(np.abs(rise), np.abs(next_fall)), 0)
    zigzag = height >= SPIKE_KT
    # One wind is to blame only if those around it agree, and do not leap themselves.
    alone = ~np.roll(zigzag, 1) & ~np.roll(zigzag, -1)
    spike = zigzag & alone & (np.abs(rise - next_fall) <= SPIKE_KT / 2)
    if spike.any():
        warn(
            f"{first_of(table[spike])}: a wind of {wind[spike][0]:g} kt is {SPIKE_KT} kt or more "
            "from those before and after it, which no storm does; it was read as unknown"
        )
        dropped["winds far from both their neighbours"] += int(spike.sum())
        wind = np.where(spike, np.nan, wind)
        rise = wind - shifted(wind, stretch, -1)
    if (leap := (rise > LARGEST_RISE_KT) | (rise < -LARGEST_FALL_KT) | (zigzag & ~spike)).any():
        warn(
            f"{first_of(table[leap])}: the wind changes by {rise[leap][0]:+g} kt in six hours, "
            "as in no best track; it was kept, so check for a code for missing, a change "
            "of unit, or two storms under one id"
        )
    if (strong := wind > STRONGEST_KT).any():
        warn(
            f"{first_of(table[strong])}: a wind of {wind[strong][0]:g} kt is beyond any on record; "
            "it was kept, so check the unit of the winds"
        )
    return table.assign(intensity_kt=wind)


def warn_of_detours(table: pd.DataFrame) -> None:
    """Warn of a fix that lies far from both its neighbours, though they are close together."""
    stretch = stretches(table)
    before, here, after = (
        [shifted(table[axis], stretch, step) for axis in ("lat", "lon")] for step in (-1, 0, 1)
    )
    legs = distance_km(*before, *here), distance_km(*here, *after)
    shorter = np.minimum(*legs)
    fast = np.flatnonzero(shorter > DETOUR_KT * STEP_HOURS * KM_PER_NAUTICAL_MILE)
    direct = distance_km(*(degrees[fast] for degrees in (*before, *after)))
    if len(detours := fast[direct < shorter[fast] / 2]):
        warn(
            f"{first_of(table.iloc[detours])}: the storm goes out and back at over {DETOUR_KT} kt, "
            "as in no best track; the fix was kept, so check its position"
        )


def warn_of_long_gaps(table: pd.DataFrame) -> None:
    """Warn of ids that go on after days without a fix, if they are many or the wind leaps there."""
    resumes = (table["time"].diff() > LONG_GAP) & same_storm(table)
    if table["storm_id"][resumes].nunique() <= USUAL_SHARE_LOST * table["storm_id"].nunique():
        resumes &= table["intensity_kt"].diff().abs() > LEAP_OVER_GAP_KT
    if resumes.any():
        warn(
            f"{first_of(table[resumes])}: id {table[GIVEN_ID][resumes].iloc[0]!r} goes on after "
            f"more than {LONG_GAP.days} days without a fix, and was kept as one storm; if it is "
            "several storms, give each an id of its own"
        )


def warn_of_pauses_in_decks(table: pd.DataFrame) -> None:
    """Warn where a deck's storm goes on after a pause that would end a plain table's."""
    resumes = (table["time"].diff() > LONGEST_PAUSE) & same_storm(table) & is_marked(table, IN_DECK)
    if resumes.any():
        warn(
            f"{first_of(table[resumes])}: storm {table[GIVEN_ID][resumes].iloc[0]!r} goes on after "
            f"more than {LONGEST_PAUSE.days} days without a fix, and was kept as one storm; check "
            "the row's date and the storm's number"
        )


def warn_of_outliers(table: pd.DataFrame, to_join: bool) -> None:
    """Warn of values far outside their column, as a code for missing is once it is converted."""
    for name in extra_names(table):
        if (far := table[name].isin(_outliers(table[name].to_numpy(dtype=float)))).any():
            low, high = table[name][~far].agg(["min", "max"])
            warn(
                f"{first_of(table[far])}: {name} is {table[name][far].iloc[0]:.10g}, far outside "
                f"its other values, {low:.4g} to {high:.4g}; it was kept, so "
                + missing_values.how_to_list(to_join)
            )


def _outliers(values: Floats) -> Floats:
    """Return the values beyond the first wide gap, going outward from the median.

    Each distinct value counts once, so that a code is found however many rows have it.
    """
    distinct = np.unique(values[~np.isnan(values)])
    if len(distinct) <= FEWEST_ORDINARY:
        return distinct[:0]
    distance = np.abs(distinct - np.median(distinct))
    outer = np.sort(distance)[max(FEWEST_ORDINARY - 1, len(distinct) // 2) :]
    before_a_gap = outer[:-1][outer[1:] > OUTLYING * outer[:-1]]
    return distinct[distance > before_a_gap.min(initial=np.inf)]


def warn_of_calendar_gaps(table: pd.DataFrame, calendar: str | None) -> None:
    """Warn if storms skip a 31st or a 29 February, and no fix falls on such a day."""
    skips_a_day = (table["time"].diff() == pd.Timedelta(hours=24 + STEP_HOURS)) & same_storm(table)
    after = table[skips_a_day & (table["time"].dt.hour == 0)]
    if after.empty:
        return
    skipped = calendars.labels(after["time"] - np.timedelta64(1, "D"), calendar)
    seen = calendars.labels(table["time"], calendar)
    for name, day, is_lacking in (
        ("360_day", "the 31st of a month", lambda dates: dates["day"] == 31),
        ("noleap", "29 February", lambda dates: (dates["month"] == 2) & (dates["day"] == 29)),
    ):
        if is_lacking(skipped).any() and not is_lacking(seen).any():
            warn(
                f"{first_of(after[is_lacking(skipped)])}: the storm skips {day}, as in a model's "
                f"calendar, and RI across the gap is lost; set tracks.calendar to {name} if so"
            )


def lost_storms(
    table: pd.DataFrame, unused: pd.DataFrame, source: str, agency: bool
) -> dict[str, str]:
    """Count the storms that can show no RI, and warn if they are more than best tracks have.

    `unused` are the rows at other hours.
    """
    begins = ~same_storm(table)
    storm, ids = np.cumsum(begins) - 1, table["storm_id"][begins].to_numpy()
    is_long = np.bincount(storm) > 2
    steps = np.bincount(storm, np.diff(stretches(table), prepend=0) == 0)
    winds = np.bincount(storm, table["intensity_kt"].notna())
    absent = unused["storm_id"][~unused[GIVEN_ID].isin(table[GIVEN_ID].unique())].unique()
    usual = max(USUAL_SHARE_LOST * len(ids), USUAL_NUMBER_LOST if agency else 0)
    if len(table) > 1 and (cause := why_no_steps(table)):
        warn(f"{source}: {cause}")
        usual = np.inf
    counts = {}
    for lack, lost, allowed in (
        ("no row at 00, 06, 12 or 18 UTC", absent, 0),
        (f"no two fixes {STEP_HOURS} h apart", ids[is_long & (steps == 0)], usual),
        ("no known wind", ids[is_long & (winds == 0)], usual),
    ):
        if len(lost):
            counts[f"storms with {lack}"] = f"{len(lost):,}"
        if len(lost) > allowed:
            warn(f"{source}: {len(lost):,} storms, such as {lost[0]!r}, have {lack}, and so no RI")
    return counts
