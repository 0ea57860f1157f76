"""One storm under two ids."""

from collections import Counter

import numpy as np
import pandas as pd

from hurricane_tpt.errors import warn
from hurricane_tpt.tracks.checks.identity import FIX, KEY, SAME_PLACE_KM, in_order
from hurricane_tpt.tracks.features import distance_km
from hurricane_tpt.tracks.raw_fixes import MEMBER

CLOSE_KM = 50  # nearer than two storms stay
AGREE_KM = 20  # positions that differ only in their rounding


def merge_twins(table: pd.DataFrame, dropped: Counter[str]) -> pd.DataFrame:
    """Count once a storm that has two ids, as one that crosses between basins has.

    Two ids are one storm if they are never far apart, and agree in position and wind at three
    quarters or more of their common times. The longer track gives the id, and the common fixes.
    Ids that only run close together draw a warning. An ensemble's members are left alone.
    """
    pairs = _companions(table)
    if MEMBER in table and len(pairs):
        member = table.groupby("storm_id")[MEMBER].first().fillna("")
        one, other = (member[pairs.index.get_level_values(x)].to_numpy() for x in (0, 1))
        pairs = pairs[one == other]
    if pairs.empty:
        return table
    same = (pairs["km"] <= SAME_PLACE_KM) & (pairs["agree"] >= np.maximum(2, 0.75 * pairs["times"]))
    close = ~same & (pairs["close"] >= np.maximum(4, pairs["times"] / 4))
    if close.any():
        warn(
            "storms {!r} and {!r} share a track but differ in wind or elsewhere".format(
                *pairs.index[close][0][::-1]
            )
            + f" ({close.sum():,} such pairs); both were kept, so if they are one storm, remove "
            "one. If they are an ensemble's members, give the table a column called member"
        )
    if not same.any():
        return table
    owners = dict(pairs.index[same].tolist())
    twin, owner = next(iter(owners.items()))
    warn(
        f"{owner!r} and {twin!r} are one storm under two ids ({len(owners):,} such in all); each "
        "was counted once, under the id of its longer track"
    )
    is_twin = table["storm_id"].isin(owners)
    table = pd.concat([table[~is_twin], table[is_twin]])
    while (is_twin := table["storm_id"].isin(owners)).any():
        table["storm_id"] = table["storm_id"].mask(is_twin, table["storm_id"].map(owners))
    table["season"] = table.groupby("storm_id")["season"].transform("first")
    again = table.duplicated(KEY)
    dropped["fixes repeated under a second id"] += int(again.sum())
    return in_order(table[~again])


def _companions(table: pd.DataFrame) -> pd.DataFrame:
    """Compare, at all their common times, the storms that ever share a square degree.

    The index is (shorter storm, longer storm). The columns count their common ``times``, and
    those at which they are ``close`` and ``agree``; ``km`` is their greatest distance.
    """
    # One number for each hour and square, whose edges miss the tenths in which tracks are given.
    square = np.floor(table["lat"] + 90.05) * 361 + np.floor(table["lon"] + 180.05)
    meeting = table["time"].to_numpy().astype(np.int64) // 3600 * 100_000 + square.astype(np.int64)
    meets = meeting.duplicated(keep=False)
    if not meets.any():
        return pd.DataFrame()
    met = table.loc[meets, FIX].assign(meeting=meeting)
    met["length"] = met["storm_id"].map(table["storm_id"].value_counts())
    met = met.sort_values(["length", "storm_id"], ascending=[False, True])
    # Each is compared with the longest there, and with the longest that has the very same fix.
    links = pd.concat(
        met[["storm_id"]].assign(
            other=met.groupby(keys, dropna=False)["storm_id"].transform("first")
        )
        for keys in (["meeting"], FIX[1:])
    )
    links = links[links["storm_id"] != links["other"]].drop_duplicates()
    both = links.merge(table[FIX], on="storm_id").merge(
        table[FIX].rename(columns={"storm_id": "other"}), on=["other", "time"], suffixes=("", "2")
    )
    km = both["km"] = distance_km(both["lat"], both["lon"], both["lat2"], both["lon2"])
    both["close"] = km < CLOSE_KM
    both["agree"] = (km < AGREE_KM) & ~((both["intensity_kt"] - both["intensity_kt2"]).abs() > 0.5)
    return both.groupby(["storm_id", "other"]).agg(
        times=("km", "size"), close=("close", "sum"), agree=("agree", "sum"), km=("km", "max")
    )
