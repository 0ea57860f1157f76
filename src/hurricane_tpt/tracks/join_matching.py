"""Which row of a joined table belongs to which fix, and signs that the match is wrong."""

from collections import Counter

import numpy as np
import pandas as pd

from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.errors import warn
from hurricane_tpt.files import StrPath
from hurricane_tpt.tracks.features import (
    EARTH_RADIUS_KM,
    STEP_HOURS,
    distance_km,
    shifted,
    stretches,
    unit_vectors,
)
from hurricane_tpt.tracks.raw_fixes import GIVEN_ID, GIVEN_TIME, Cells, extra_names, first_of
from hurricane_tpt.tracks.table import number_formats

_FEWEST_COMPARED = 8
REPEATS = "rows that repeat a key"
NO_ROW = -1  # in place of a row, for a fix that has none


def comparable(ids: pd.Series) -> Cells:
    """Spell ids in one way, and as "" if they name no storm."""
    spelt = number_formats.convert(ids, number_formats.folded, object)[0]
    return np.where(
        pd.Series(spelt).isin([*number_formats.BLANKS, "unnamed", "not_named"]), "", spelt
    )


def by_id(fixes: pd.DataFrame, table: pd.DataFrame, limit_km: float) -> Indices:
    """Return each fix's row of the same storm and time: the nearest, and of those the first."""
    rows = table.loc[table["storm_id"] != "", ["storm_id", "time", "lat", "lon"]]
    rows = rows.astype({"storm_id": object}).reset_index(names="row")
    own = fixes[["lat", "lon"]].assign(time=fixes[GIVEN_TIME]).reset_index(names="fix")
    pairs = pd.concat(
        own.assign(storm_id=pd.Series(comparable(fixes[name]), dtype=object)).merge(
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
    row = np.full(len(fixes), NO_ROW)
    row[best["fix"]] = best["row"]
    return row


def by_position(fixes: pd.DataFrame, table: pd.DataFrame, within_km: float) -> Indices:
    """Return each fix's nearest row of the same time, if it is near enough."""
    table = table.dropna(subset=["lat", "lon"]).drop_duplicates(["time", "lat", "lon"])
    table = table[table["time"].isin(fixes[GIVEN_TIME])]
    if table.empty:
        return np.full(len(fixes), NO_ROW)
    from scipy.spatial import KDTree

    def points(rows: pd.DataFrame, time: str) -> Floats:
        # On the unit sphere, with another time further away than any place.
        hours = rows[time].to_numpy("datetime64[h]").astype(float)
        return np.column_stack([unit_vectors(rows), hours])

    chord = 2 * np.sin(min(within_km / EARTH_RADIUS_KM, np.pi) / 2) + 1e-9
    tree = KDTree(points(table, "time"))
    _, nearest = tree.query(points(fixes, GIVEN_TIME), distance_upper_bound=chord)
    return np.append(table.index, NO_ROW)[nearest]


def question_times(fixes: pd.DataFrame, table: pd.DataFrame, row: Indices, path: StrPath) -> None:
    """Warn if the rows lie where their storms were a step earlier or later, as in local time."""
    stretch = stretches(fixes)
    lat, lon = (np.where(row == NO_ROW, np.nan, table[x].to_numpy()[row]) for x in ("lat", "lon"))
    own = distance_km(lat, lon, fixes["lat"], fixes["lon"])
    for step, when in ((-1, "earlier"), (1, "later")):
        other = distance_km(lat, lon, *(shifted(fixes[x], stretch, step) for x in ("lat", "lon")))
        compared, nearer = np.sum(~np.isnan(other)), np.sum(other < own)
        if compared >= _FEWEST_COMPARED and nearer > 0.75 * compared:
            warn(
                f"{path}: {nearer:,} of {compared:,} rows lie nearer to where their storm was "
                f"{STEP_HOURS} h {when} than to the fix of their time; they were joined by time, "
                "so check the table's times and their zone"
            )


def count_unused(table: pd.DataFrame, taken: Indices, dropped: Counter[str]) -> None:
    """Count the rows that no fix took, and warn if one had as good a claim as the row taken."""
    unused = ~table.index.isin(taken)

    def shares(columns: list[str]) -> Flags:
        group = table.groupby(columns, dropna=False, sort=False).ngroup()
        return unused & group.isin(group.iloc[taken]).to_numpy()

    same_place = shares(["storm_id", "time", "lat", "lon"])
    repeated = same_place | (shares(["storm_id", "time"]) & (table["storm_id"] != "").to_numpy())
    dropped[REPEATS] += int(repeated.sum())
    dropped["rows that match no fix"] += int((unused & ~repeated).sum())
    rivals = same_place & ~shares(["storm_id", "time", "lat", "lon", *extra_names(table)])
    if rivals.any():
        warn(f"{first_of(table[rivals])}: a key repeats with other values; the first was kept")
    elif (elsewhere := repeated & ~same_place).sum() > max(len(taken) / 2, _FEWEST_COMPARED):
        warn(
            f"{first_of(table[elsewhere])}: most fixes have several rows, as forecasts or members "
            "do; the nearest was taken, so keep only the rows that you mean"
        )
