"""Adding a user's own values to the fixes, by storm and time or by time and position."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.files import StrPath
from hurricane_tpt.tracks import calendars, conventions, join_matching
from hurricane_tpt.tracks.checks import missing_values
from hurricane_tpt.tracks.formats import detect
from hurricane_tpt.tracks.join_matching import NO_ROW
from hurricane_tpt.tracks.raw_fixes import (
    COLUMNS,
    FILE,
    GIVEN_ID,
    GIVEN_TIME,
    PLACE,
    ReadOptions,
    extra_names,
    report_faults,
)
from hurricane_tpt.tracks.read import Tracks
from hurricane_tpt.tracks.table import date_formats

WITHIN_KM = 100  # agencies seldom place one storm further apart, and two storms are never so close
SAME_ID_KM = 500  # beyond this, equal ids are an accident of numbering


@dataclass(frozen=True)
class Join:
    """A table to be joined. With no `columns`, it gives all its numeric ones."""

    path: StrPath
    columns: Sequence[str] | None = None
    date_order: str | None = None
    within_km: float | None = None


@dataclass(frozen=True)
class Joined:
    """What a table gave: its columns, the fixes matched each way, and the rows left out."""

    columns: list[str]
    by_id: int
    by_position: int
    dropped: dict[str, int]

    @property
    def repeats(self) -> int:
        """The rows that had the key of a row that was taken."""
        return self.dropped.get(join_matching.REPEATS, 0)


def join_table(tracks: Tracks, join: Join, used: Sequence[str] = ()) -> Joined:
    """Add a table's columns to ``tracks.fixes``, unknown where it has no row for a fix.

    No fix is added, lost or moved. `used` names the columns that the run needs: a fault in one
    of them, or in one of ``join.columns``, is an error.
    """
    fixes = tracks.fixes
    table, dropped = _read(join, tracks, used)
    within_km = WITHIN_KM if join.within_km is None else join.within_km
    row = join_matching.by_id(fixes, table, max(SAME_ID_KM, within_km))
    by_id = int(np.sum(row != NO_ROW))
    # Rows that belong to a fix by their id are no other's.
    keys = pd.MultiIndex.from_frame(table[["storm_id", "time"]])
    free = table[~keys.isin(keys[row[row != NO_ROW]])]
    row[row == NO_ROW] = join_matching.by_position(fixes[row == NO_ROW], free, within_km)
    matched = row != NO_ROW
    if not matched.any():
        raise InputError(
            f"no row of {join.path} matches a fix: {_why_not(fixes, table, within_km)}"
        )
    if len(set(table["time"])) > 2 and not table["time"].dt.hour.any():
        warn(f"{join.path} has rows only at 00 UTC, so fixes at 06, 12 and 18 UTC have no values")

    join_matching.question_times(fixes, table, row, join.path)
    join_matching.count_unused(table, row[matched], dropped)
    names = extra_names(table)
    for name in names:
        given = pd.Series(np.where(matched, table[name].to_numpy()[row], np.nan))
        needed = name in used or join.columns is not None
        fixes[name] = _combined(fixes, name, given, join.path, needed)
    return Joined(names, by_id, int(matched.sum()) - by_id, dict(+dropped))


def _read(join: Join, tracks: Tracks, used: Sequence[str]) -> tuple[pd.DataFrame, Counter[str]]:
    """Return the table's good rows at six-hourly times, and count the others."""
    if basic := [name for name in join.columns or () if name in COLUMNS]:
        raise InputError(
            f"tracks.join cannot take {basic[0]} from {join.path}: the tracks give it; rename the "
            "table's column"
        )
    model = None if tracks.calendar in calendars.GREGORIAN else tracks.calendar
    asked = used if join.columns is None else join.columns
    options = ReadOptions(None, join.date_order, tracks.calendar, asked)
    rows = detect.parse(join.path, options, to_join=True)
    if rows.calendar != model and not {rows.calendar, model} <= set(calendars.GREGORIAN):
        raise InputError(
            f"{join.path} has the {rows.calendar or 'standard'} calendar, but the tracks have "
            f"{model or 'standard'}; give both in one"
        )
    if rows.table.empty:
        raise InputError(f"{join.path} has a header but no rows; check that it is the whole file")
    there = extra_names(rows.table)
    names = there if join.columns is None else list(dict.fromkeys(join.columns))
    if (absent := [name for name in names if name not in there]) or not names:
        raise InputError(
            f"{join.path} has no column {', '.join(absent) or 'of numbers'} to join; its numeric "
            f"columns are: {', '.join(there) or 'none'}"
        )
    rows.table = rows.table.reindex(columns=["storm_id", "time", "lat", "lon", *names])
    conventions.standardise_positions(rows)
    missing_values.blank_codes(rows.table, rows.dropped)
    table = rows.table.assign(**{FILE: str(join.path), PLACE: rows.places})
    table["storm_id"] = join_matching.comparable(table["storm_id"])

    no_fix = (table["time"].notna() & ~table["time"].isin(tracks.fixes[GIVEN_TIME])).to_numpy()
    excuses = np.where(no_fix, "being at the time of no fix", "")
    faults = [(str(join.path), rows.places[i], x, excuses[i]) for i, x in rows.problems.items()]
    report_faults(faults, "correct the file")
    bad = table.index.isin(list(rows.problems))
    off_hour = ~bad & ~date_formats.is_synoptic(table["time"])
    rows.dropped["bad rows"] += int(bad.sum())
    rows.dropped["rows not at 00, 06, 12 or 18 UTC"] += int(off_hour.sum())
    return table[~bad & ~off_hour].reset_index(drop=True), rows.dropped


def _combined(
    fixes: pd.DataFrame, name: str, given: pd.Series, path: StrPath, needed: bool
) -> pd.Series:
    """Return a column that an earlier file may have too: the later fills the earlier's gaps."""
    if name not in fixes:
        return given
    clash = fixes[name].notna() & given.notna() & ~np.isclose(fixes[name], given, rtol=1e-6)
    if not clash.any():
        return fixes[name].fillna(given)
    fault = (
        f"{name} in {Path(path).name} differs at {clash.sum():,} fixes from {name} in the tracks "
        "or an earlier table; rename one, or leave it out with columns in tracks.join"
    )
    if needed:
        raise InputError(fault)
    warn(f"{fault}. The earlier column was kept")
    return fixes[name]


def _why_not(fixes: pd.DataFrame, table: pd.DataFrame, within_km: float) -> str:
    if table.empty:
        return "it has none at 00, 06, 12 or 18 UTC; check its times and their zone"
    if not table["time"].isin(fixes[GIVEN_TIME]).any():
        return (
            f"none has the time of a fix of the seasons {fixes['season'].min()} to "
            f"{fixes['season'].max()}; check its dates, its date_order and tracks.seasons"
        )
    if table["lat"].isna().all():
        return (
            f"its ids, such as {table['storm_id'].iloc[0]!r}, are not those of the tracks, such as "
            f"{fixes[GIVEN_ID].iloc[-1]!r}; use the tracks' ids, or add lat and lon"
        )
    return (
        f"none has a fix's id, or lies within {within_km:g} km of one at its time; check that its "
        "longitudes are degrees east, or raise within_km"
    )
