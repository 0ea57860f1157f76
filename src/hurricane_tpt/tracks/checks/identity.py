"""Which rows are one fix, and which fixes are one storm.

Every function takes a table of rows with the working columns of `raw_fixes`, and returns another.
"""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from hurricane_tpt.arrays import Flags
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.tracks import calendars
from hurricane_tpt.tracks.features import KM_PER_NAUTICAL_MILE, STEP_HOURS, distance_km, same_storm
from hurricane_tpt.tracks.raw_fixes import FILE, GIVEN_ID, IN_DECK, MEMBER, first_of, is_marked
from hurricane_tpt.tracks.table import number_formats

LONGEST_PAUSE = pd.Timedelta(days=10)  # after which the same id is another storm
TOP_SPEED_KT = 100  # over six hours; the fastest best track since 1980 makes 83
TOP_LASTING_SPEED_KT = 50  # over the rest of a gap
LONGEST_JUMP_NMI = 2000
SAME_PLACE_KM = 200  # an hour at top speed
LEAP_KT = 30  # no storm changes so much in the six hours in which it is renamed
# What a storm is called until it is named.
_NO_NAME = re.compile(
    r"unnamed|no_?name|invest|genesis.*|.*\d.*|one|two|three|four|five|six|seven|eight|nine|ten"
    r"|eleven|twelve|.*teen|(twenty|thirty).*",
    re.I,
)
KEY = ["storm_id", "time"]
FIX = [*KEY, "lat", "lon", "intensity_kt"]


def unify_spellings(table: pd.DataFrame) -> pd.DataFrame:
    """Read as one id those that differ only in spelling, unless they are in use at one time."""
    ids = pd.Series(table["storm_id"].unique())
    first = ids.groupby(ids.map(number_formats.folded)).transform("first")
    if (first == ids).all():
        return table
    unified = table.assign(storm_id=table["storm_id"].map(dict(zip(ids, first, strict=True))))
    at_once = unified["storm_id"][unified.duplicated(KEY) & ~table.duplicated(KEY)]
    respelt = (unified["storm_id"] != table["storm_id"]) & ~unified["storm_id"].isin(at_once)
    if respelt.any():
        given, taken = table["storm_id"][respelt].iloc[0], unified["storm_id"][respelt].iloc[0]
        warn(f"{first_of(table[respelt])}: the id {given!r} was read as {taken!r}")
    return table.assign(storm_id=table["storm_id"].mask(respelt, unified["storm_id"]))


def separate_files(table: pd.DataFrame) -> pd.DataFrame:
    """Add the file's name to ids that different files give to different storms at one time."""
    distinct = table.dropna(subset="time").drop_duplicates(FIX)
    clashes = distinct.groupby(KEY)[FILE].transform("nunique") > 1
    shared = table["storm_id"].isin(distinct["storm_id"][clashes])
    if not shared.any():
        return table
    paths = table[FILE].cat.categories
    labels = [Path(path).stem for path in paths]
    if len(set(labels)) < len(labels):
        labels = [f"file{number + 1}" for number in range(len(paths))]
    suffix = table[FILE].cat.rename_categories(labels).astype(str)
    warn(
        f"{first_of(distinct[clashes].head(1))}: {table['storm_id'][shared].nunique():,} ids, such "
        f"as {table['storm_id'][shared].iloc[0]!r}, have different tracks in different files; each "
        "file's was read as a storm of its own"
    )
    return table.assign(storm_id=table["storm_id"].mask(shared, table["storm_id"] + "-" + suffix))


def separate_returns(
    table: pd.DataFrame, calendar: str | None, pause: pd.Timedelta
) -> pd.DataFrame:
    """Add the starting date to ids that come back after a long pause, as a tracker's may."""
    ordered = in_order(table[[*KEY, "name"]].dropna(subset="time"))
    returns = same_storm(ordered) & (ordered["time"].diff() > pause)
    if not returns.any():
        return table
    ids = ordered["storm_id"][returns & (ordered["storm_id"] != ordered["name"])]
    if len(ids):  # names come back as a matter of course
        warn(
            f"{ids.nunique():,} storm ids, such as {ids.iloc[0]!r}, come back after more than "
            f"{pause.days} days; each return was read as a new storm"
        )
    new_ids = _dated_ids(ordered, returns, calendar, with_hour=False)
    return table.assign(storm_id=new_ids.reindex(table.index).fillna(table["storm_id"]))


def in_order(table: pd.DataFrame) -> pd.DataFrame:
    """Sort by storm and time. Rows of one time keep the order of the file."""
    return table.iloc[np.lexsort([table["time"], pd.factorize(table["storm_id"])[0]])]


def one_row_a_fix(table: pd.DataFrame, asked: list[str], dropped: Counter[str]) -> pd.DataFrame:
    """Keep the first of a storm's rows at each time, unless they cannot be one storm's."""
    again = same_storm(table) & (table["time"].diff() == pd.Timedelta(0))
    if not again.any():
        return table
    later = table[again]
    first = table.iloc[np.flatnonzero(~again)[np.cumsum(~again)[again] - 1]].set_axis(later.index)
    differs = _differ(later, first, ["lat", "lon", "intensity_kt"])
    rivals = later[differs]
    far = distance_km(later["lat"], later["lon"], first["lat"], first["lon"]) > SAME_PLACE_KM
    far &= ~is_marked(later, IN_DECK)  # where a mistyped date costs only its row
    times = table["storm_id"][~again].value_counts()
    disputed = rivals.drop_duplicates(KEY)["storm_id"].value_counts()
    throughout = disputed.index[(disputed > 3) & (disputed > times[disputed.index] / 2)]
    two_tracks = far | (differs & later["storm_id"].isin(throughout))
    if two_tracks.any():
        raise InputError(
            f"{first_of(later[two_tracks])}: storm {later[GIVEN_ID][two_tracks].iloc[0]!r} has "
            f"another, different row at this time, at {first_of(first[two_tracks].head(1))}. One "
            "id covers two tracks; if a column tells an ensemble's members apart, name it with "
            "tracks.rename: {YOUR_COLUMN: member}. Otherwise give each storm, basin or forecast an "
            "id of its own, or keep one version of the storm"
        )
    if len(rivals):
        warn(
            f"{first_of(rivals)}: storm {rivals[GIVEN_ID].iloc[0]!r} has another, different row at "
            "this time, as a mistyped date gives, or a landfall in a file without minutes; the "
            "first was kept"
        )
    for name in asked:
        if (unclear := ~differs & _differ(later, first, [name])).any():
            warn(
                f"{first_of(later[unclear])}: one fix has two values of {name}; the first was kept"
            )
    dropped["repeated rows"] += int((~differs).sum())
    dropped["later rows of one time"] += len(rivals)
    return table[~again]


def without_strays(table: pd.DataFrame, dropped: Counter[str]) -> pd.DataFrame:
    """Skip each fix that its storm can neither have reached nor have left."""
    follows, jumps = same_storm(table), _jumps(table)
    leads, jumps_next = np.roll(follows, -1), np.roll(jumps, -1)
    stray = (jumps | jumps_next) & (jumps | ~follows) & (jumps_next | ~leads)
    # A storm's end is not to blame for a stray beside it.
    between = jumps & jumps_next
    stray &= between | ~(np.roll(between, 1) & follows | np.roll(between, -1) & leads)
    if stray.any():
        fix = table[stray].iloc[0]
        warn(
            f"{first_of(table[stray])}: latitude {fix['lat']:g}, longitude {fix['lon']:g} is "
            f"further from the rest of storm {fix[GIVEN_ID]!r} than any storm moves; skipped"
        )
    dropped["fixes far from the rest of their storm"] += int(stray.sum())
    return table[~stray]


def separate_jumps(table: pd.DataFrame, calendar: str | None, agency: bool) -> pd.DataFrame:
    """Begin a new storm where an id jumps, or goes on as what seems another storm."""
    breaks = _jumps(table)
    if not agency:
        breaks |= same_storm(table) & _seems_another(table)
    if not breaks.any():
        return table
    warn(
        f"{first_of(table[breaks])}: id {table[GIVEN_ID][breaks].iloc[0]!r} goes on further away "
        "than any storm moves, or with another name, file or ensemble member; what follows was "
        "read as a new storm"
    )
    return table.assign(storm_id=_dated_ids(table, breaks, calendar, with_hour=True))


def _seems_another(table: pd.DataFrame) -> Flags:
    """Tell which fixes are of another member, or break the track as the name or file changes."""
    gap = (table["time"].diff() > pd.Timedelta(hours=STEP_HOURS)).to_numpy()
    leap = (table["intensity_kt"].diff().abs() >= LEAP_KT).to_numpy()
    has_no_name, _ = number_formats.convert(table["name"], _NO_NAME.fullmatch, bool)
    renamed = _changes(table["name"]) & ~np.roll(has_no_name, 1)
    another = ((gap | leap) & renamed) | (gap & _changes(table[FILE].cat.codes))
    if MEMBER in table:
        known = (table[MEMBER].notna() & ~table[MEMBER].isin(number_formats.BLANKS)).to_numpy()
        another |= _changes(table[MEMBER]) & known & np.roll(known, 1)
    return another


def _changes(column: pd.Series) -> Flags:
    return (column != column.shift()).to_numpy(dtype=bool)


def _differ(one: pd.DataFrame, other: pd.DataFrame, names: list[str]) -> pd.Series:
    return ((one[names] != other[names]) & (one[names].notna() | other[names].notna())).any(axis=1)


def _jumps(table: pd.DataFrame) -> Flags:
    """Tell which fixes are further from the one before than a storm goes in the time."""
    lat, lon = table["lat"], table["lon"]
    miles = distance_km(lat, lon, lat.shift(), lon.shift()) / KM_PER_NAUTICAL_MILE
    hours = (table["time"].diff() / pd.Timedelta(hours=1)).to_numpy()
    reach = TOP_SPEED_KT * STEP_HOURS + TOP_LASTING_SPEED_KT * (hours - STEP_HOURS)
    return same_storm(table) & (miles > np.minimum(reach, LONGEST_JUMP_NMI))


def _dated_ids(
    table: pd.DataFrame, breaks: Flags | pd.Series, calendar: str | None, with_hour: bool
) -> pd.Series:
    """Return the ids, with each part of a broken one named after its start: ``17-20310820``."""
    ids = table["storm_id"]
    begins = ~same_storm(table) | np.asarray(breaks)
    starts = table["time"][begins]
    suffixes = [
        f"-{year:04d}{month:02d}{day:02d}" + (f"{hour:02d}" if with_hour else "")
        for (year, month, day), hour in zip(
            calendars.labels(starts, calendar).to_numpy(int).tolist(), starts.dt.hour, strict=True
        )
    ]
    dated = ids + np.array(suffixes, dtype=object)[np.cumsum(begins) - 1]
    return dated.where(ids.isin(ids[breaks].unique()), ids)
