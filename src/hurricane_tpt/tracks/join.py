"""Adding a user's own values to the fixes, by storm and time or by time and position."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.errors import InputError
from hurricane_tpt.files import StrPath
from hurricane_tpt.tracks import calendars, cells, dates, formats, missing, values
from hurricane_tpt.tracks.features import EARTH_RADIUS_KM, distance_km
from hurricane_tpt.tracks.read import Tracks
from hurricane_tpt.tracks.rows import (
    COLUMNS,
    FILE,
    GIVEN_ID,
    GIVEN_TIME,
    PLACE,
    Options,
    extra_names,
    first_of,
    report_faults,
    warn,
)

WITHIN_KM = 100  # agencies seldom place one storm further apart, and two storms are never so close
SAME_ID_KM = 500  # beyond this, equal ids are an accident of numbering
_REPEATS = "rows that repeat a key"
_NONE = -1  # in place of a row, for a fix that has none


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
        return self.dropped.get(_REPEATS, 0)


def join_table(tracks: Tracks, join: Join, used: Sequence[str] = ()) -> Joined:
    """Add a table's columns to ``tracks.fixes``, unknown where it has no row for a fix.

    No fix is added, lost or moved. `used` names the columns that the run needs: a fault in one
    of them, or in one of ``join.columns``, is an error.
    """
    fixes = tracks.fixes
    table, dropped = _read(join, tracks, used)
    within_km = WITHIN_KM if join.within_km is None else join.within_km
    row = _match_ids(fixes, table, max(SAME_ID_KM, within_km))
    by_id = int(np.sum(row != _NONE))
    # Rows that belong to a fix by their id are no other's.
    keys = pd.MultiIndex.from_frame(table[["storm_id", "time"]])
    free = table[~keys.isin(keys[row[row != _NONE]])]
    row[row == _NONE] = _match_positions(fixes[row == _NONE], free, within_km)
    matched = row != _NONE
    if not matched.any():
        raise InputError(
            f"no row of {join.path} matches a fix: {_why_not(fixes, table, within_km)}"
        )
    if len(set(table["time"])) > 2 and not table["time"].dt.hour.any():
        warn(f"{join.path} has rows only at 00 UTC, so fixes at 06, 12 and 18 UTC have no values")

    _count_unused(table, row[matched], dropped)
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
    options = Options(None, join.date_order, tracks.calendar, asked)
    rows = formats.parse(join.path, options, values_only=True)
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
    values.standardise_positions(rows)
    missing.blank_codes(rows.table, rows.dropped)
    table = rows.table.assign(**{FILE: str(join.path), PLACE: rows.places})
    table["storm_id"] = _comparable(table["storm_id"])

    no_fix = (table["time"].notna() & ~table["time"].isin(tracks.fixes[GIVEN_TIME])).to_numpy()
    excuses = np.where(no_fix, "being at the time of no fix", "")
    faults = [(str(join.path), rows.places[i], x, excuses[i]) for i, x in rows.problems.items()]
    report_faults(faults, "correct the file")
    bad = table.index.isin(list(rows.problems))
    off_hour = ~bad & ~dates.is_synoptic(table["time"])
    rows.dropped["bad rows"] += int(bad.sum())
    rows.dropped["rows not at 00, 06, 12 or 18 UTC"] += int(off_hour.sum())
    return table[~bad & ~off_hour].reset_index(drop=True), rows.dropped


def _comparable(ids: pd.Series) -> Any:
    """Spell ids in one way, and as "" if they name no storm."""
    spelt = cells.convert(ids, cells.folded, object)[0]
    return np.where(pd.Series(spelt).isin([*cells.BLANKS, "unnamed", "not_named"]), "", spelt)


def _match_ids(fixes: pd.DataFrame, table: pd.DataFrame, limit_km: float) -> Any:
    """Return each fix's row of the same storm and time: the nearest, and of those the first."""
    rows = table.loc[table["storm_id"] != "", ["storm_id", "time", "lat", "lon"]]
    rows = rows.astype({"storm_id": object}).reset_index(names="row")
    own = fixes[["lat", "lon"]].assign(time=fixes[GIVEN_TIME]).reset_index(names="fix")
    pairs = pd.concat(
        own.assign(storm_id=pd.Series(_comparable(fixes[name]), dtype=object)).merge(
            rows, on=["storm_id", "time"], suffixes=("", "2")
        )
        for name in (GIVEN_ID, "storm_id", "name")
    )
    pairs["km"] = distance_km(pairs["lat"], pairs["lon"], pairs["lat2"], pairs["lon2"])
    far = pairs["km"] > limit_km
    best = pairs[~far].sort_values(["km", "row"]).drop_duplicates("fix")
    if len(astray := np.setdiff1d(pairs["row"][far], pairs["row"][~far])):
        warn(
            f"{first_of(table.iloc[astray])}: the row has a fix's id and time but lies over "
            f"{limit_km:g} km from it, so its id was not trusted"
        )
    row = np.full(len(fixes), _NONE)
    row[best["fix"]] = best["row"]
    return row


def _match_positions(fixes: pd.DataFrame, table: pd.DataFrame, within_km: float) -> Any:
    """Return each fix's nearest row of the same time, if it is near enough."""
    table = table.dropna(subset=["lat", "lon"]).drop_duplicates(["time", "lat", "lon"])
    table = table[table["time"].isin(fixes[GIVEN_TIME])]
    if table.empty:
        return _NONE
    from scipy.spatial import KDTree

    def points(rows: pd.DataFrame, time: str) -> Any:
        # On the unit sphere, with another time further away than any place.
        lat, lon = np.radians(rows["lat"]), np.radians(rows["lon"])
        hours = rows[time].to_numpy("datetime64[h]").astype(float)
        return np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat), hours]

    chord = 2 * np.sin(min(within_km / EARTH_RADIUS_KM, np.pi) / 2) + 1e-9
    tree = KDTree(points(table, "time"))
    _, nearest = tree.query(points(fixes, GIVEN_TIME), distance_upper_bound=chord)
    return np.append(table.index, _NONE)[nearest]


def _count_unused(table: pd.DataFrame, taken: Any, dropped: Counter[str]) -> None:
    """Count the rows that no fix took, and warn if one had as good a claim as the row taken."""
    unused = ~table.index.isin(taken)

    def shares(columns: list[str]) -> Any:
        group = table.groupby(columns, dropna=False, sort=False).ngroup()
        return unused & group.isin(group.iloc[taken]).to_numpy()

    same_place = shares(["storm_id", "time", "lat", "lon"])
    repeated = same_place | (shares(["storm_id", "time"]) & (table["storm_id"] != "").to_numpy())
    dropped[_REPEATS] += int(repeated.sum())
    dropped["rows that match no fix"] += int((unused & ~repeated).sum())
    rivals = same_place & ~shares(["storm_id", "time", "lat", "lon", *extra_names(table)])
    if rivals.any():
        warn(f"{first_of(table[rivals])}: a key repeats with other values; the first was kept")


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
