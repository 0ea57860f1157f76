"""Adding a user's own values to the fixes, by storm and time or by time and position."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.files import StrPath
from hurricane_tpt.tracks import calendars, conventions, ensembles, join_matching
from hurricane_tpt.tracks.checks import missing_values, plausibility
from hurricane_tpt.tracks.formats import detect
from hurricane_tpt.tracks.join_matching import NO_ROW
from hurricane_tpt.tracks.raw_fixes import (
    COLUMNS,
    FILE,
    GIVEN_ID,
    GIVEN_TIME,
    MEMBER,
    PLACE,
    RawFixes,
    ReadOptions,
    extra_names,
    report_faults,
)
from hurricane_tpt.tracks.read import Tracks
from hurricane_tpt.tracks.table import date_formats, renaming

WITHIN_KM = 100  # agencies seldom place one storm further apart, and two storms are never so close
SAME_ID_KM = 500  # beyond this, equal ids are an accident of numbering


@dataclass(frozen=True)
class Join:
    """An entry of ``tracks.join``. With no `columns`, the table gives all its numeric ones."""

    path: StrPath
    columns: Sequence[str] | None = None
    date_order: str | None = None
    within_km: float | None = None
    rename: Mapping[str, str] | None = None
    missing_values: Sequence[float | str] | None = None


@dataclass(frozen=True)
class Joined:
    """How many fixes a table matched each way, and how many of its rows were left out, and why."""

    by_id: int
    by_position: int
    dropped: dict[str, int]

    def __str__(self) -> str:
        repeats = self.dropped.get(join_matching.REPEATS)
        return (
            f"{self.by_id:,} fixes matched by storm and time, {self.by_position:,} by time and "
            "position" + (f"; {join_matching.REPEATS}: {repeats:,}" if repeats else "")
        )


def join_table(tracks: Tracks, join: Join, rows: RawFixes, used: Sequence[str] = ()) -> Joined:
    """Add a table's columns to ``tracks.fixes``, unknown where it has no row for a fix.

    `rows` are the table's, from `read_table_to_join`. No fix is added, lost or moved. `used` names
    the columns that the run needs: a fault in one of them, or of ``join.columns``, is an error.
    """
    fixes = tracks.fixes
    table, dropped = _usable_rows(rows, fixes), rows.dropped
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
    columns = {}
    for name in extra_names(table):
        given = pd.Series(np.where(matched, table[name].to_numpy()[row], np.nan))
        needed = name in used or join.columns is not None
        label = rows.columns.label_of(name)
        columns[name] = _combined(fixes, name, given, join.path, label, needed)
    tracks.fixes = pd.DataFrame({**fixes, **columns})
    return Joined(by_id, int(matched.sum()) - by_id, dict(+dropped))


def read_table_to_join(join: Join, calendar: str | None, used: Sequence[str] = ()) -> RawFixes:
    """Read a table's keys and its columns of values, in the tracks' `calendar`."""
    if basic := [name for name in join.columns or () if name in COLUMNS]:
        raise InputError(
            f"tracks.join cannot take {basic[0]} from {join.path}: the tracks give it; give the "
            f"column another name, as with {renaming.setting({basic[0]: f'my_{basic[0]}'}, True)}, "
            "and list that name in columns"
        )
    renaming.check(join.rename)
    model = None if calendar in calendars.GREGORIAN else calendar
    asked = used if join.columns is None else join.columns
    options = ReadOptions(None, join.date_order, calendar, asked, join.rename, join.missing_values)
    rows = detect.parse(join.path, options, to_join=True)
    if rows.calendar != model and not {rows.calendar, model} <= set(calendars.GREGORIAN):
        raise InputError(
            f"{join.path} has the {rows.calendar or 'standard'} calendar, but the tracks have "
            f"{model or 'standard'}; give both in one"
        )
    if rows.table.empty:
        raise InputError(f"{join.path} has a header but no rows; check that it is the whole file")
    renaming.warn_of_unused(join.rename, rows.columns, join.path, to_join=True)
    names = _chosen_columns(join, rows)
    keys = ["storm_id", "time", "lat", "lon", *[MEMBER] * (MEMBER in rows.table)]
    rows.table = rows.table.reindex(columns=[*keys, *names])
    codes = missing_values.Codes.of(join.missing_values)
    conventions.standardise_positions(rows, codes)
    missing_values.blank_codes(rows.table, codes, rows.dropped, join.path, to_join=True)
    rows.table = rows.table.assign(**{FILE: str(join.path), PLACE: rows.places})
    plausibility.warn_of_outliers(rows.table, to_join=True)
    return rows


def _chosen_columns(join: Join, rows: RawFixes) -> list[str]:
    """Return the columns to join, and note the table's others as left out."""
    use, there = rows.columns, extra_names(rows.table)
    names = there if join.columns is None else list(dict.fromkeys(join.columns))
    if absent := [name for name in names if name not in there]:
        raise InputError(renaming.no_such_column(absent, [(str(join.path), use, True)]))
    if not names:
        why = f"; left out were {use.why_left_out()}" if use.left_out else ""
        raise InputError(f"{join.path} has no column of numbers to join{why}")
    for label, name in list(use.read_as.items()):
        if name in there and name not in names:
            use.left_out[label] = "not among the entry's columns"
            del use.read_as[label]
    use.extras = names
    return names


def _usable_rows(rows: RawFixes, fixes: pd.DataFrame) -> pd.DataFrame:
    """Return the table's good rows at six-hourly times, and count the others."""
    table = rows.table.assign(storm_id=join_matching.comparable(rows.table["storm_id"]))
    if MEMBER in table:  # a member's rows are for that member alone
        ids = pd.Series(join_matching.comparable(ensembles.ids_with_member(rows.table)))
        of_a_member = ids.isin(join_matching.comparable(fixes["storm_id"]))
        table["storm_id"] = table["storm_id"].mask(of_a_member, ids)
    no_fix = (table["time"].notna() & ~table["time"].isin(fixes[GIVEN_TIME])).to_numpy()
    excuses = np.where(no_fix, "being at the time of no fix", "")
    path = table[FILE].iloc[0]
    faults = [(path, rows.places[row], x, excuses[row]) for row, x in rows.problems.items()]
    report_faults(faults, "correct the file")
    bad = table.index.isin(list(rows.problems))
    off_hour = ~bad & ~date_formats.is_synoptic(table["time"])
    rows.dropped["bad rows"] += int(bad.sum())
    rows.dropped["rows not at 00, 06, 12 or 18 UTC"] += int(off_hour.sum())
    return table[~bad & ~off_hour].reset_index(drop=True)


def _combined(
    fixes: pd.DataFrame, name: str, given: pd.Series, path: StrPath, label: str, needed: bool
) -> pd.Series:
    """Return a column that an earlier file may have too: the later fills the earlier's gaps."""
    if name not in fixes:
        return given
    clash = fixes[name].notna() & given.notna() & ~np.isclose(fixes[name], given, rtol=1e-6, atol=0)
    if not clash.any():
        return fixes[name].fillna(given)
    fault = (
        f"{name} in {Path(path).name} differs at {clash.sum():,} fixes from {name} in the tracks "
        "or an earlier table; leave it out with columns, or set "
        + renaming.setting({label: f"other_{name}"}, to_join=True)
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
