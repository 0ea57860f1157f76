"""An ensemble's members, each of which is a storm of its own, though not an independent one."""

import re

import pandas as pd

from hurricane_tpt.errors import warn
from hurricane_tpt.tracks.features import distance_km
from hurricane_tpt.tracks.raw_fixes import MEMBER, first_of

COLUMN = re.compile(r"(ens(emble)?_?)?member(_id)?|ens(emble)?(_?num)?|reali[sz]ation")
BESIDE_KM = 200  # nearer than two storms begin, and further than a forecast's members do
_MOST_COMPARED = 20  # storms at one time


def separate_members(table: pd.DataFrame) -> pd.DataFrame:
    """Add the member to each id that several members have at one time: ``AL072010-m3``."""
    if MEMBER not in table:
        return table
    at_once = table.groupby(["storm_id", "time"])[MEMBER].transform("nunique") > 1
    shared = table["storm_id"].isin(table["storm_id"][at_once].unique())
    if not shared.any():
        return table
    warn(
        f"{first_of(table[shared].head(1))}: ids such as {table['storm_id'][shared].iloc[0]!r} "
        "have several ensemble members, and each member was read as a storm of its own. Members "
        "of one forecast are not independent"
    )
    return table.assign(storm_id=table["storm_id"].mask(shared, ids_with_member(table)))


def ids_with_member(table: pd.DataFrame) -> pd.Series:
    """Return each row's id with its member, which is all that follows the last hyphen."""
    member = table[MEMBER].fillna("").astype(str).str.replace("-", "_")
    return table["storm_id"].astype(str) + "-m" + member


def related_storms(fixes: pd.DataFrame) -> int:
    """Count the storms that are versions of one another, as the members of a forecast are.

    Candidates are the ids that differ only in a suffix, which the reader adds for a member or a
    file, or else all the storms of a table with a column of members. They are related if at least
    half of them begin beside another. The members of a climate run, which only share their
    numbering, do not.
    """
    starts = fixes.drop_duplicates("storm_id").set_index("storm_id")[["time", "lat", "lon"]]
    starts["family"] = starts.index.str.replace(r"-[^-]*$|^[^-]*$", "", n=1, regex=True)
    if not any(map(COLUMN.fullmatch, fixes.columns)):
        starts = starts[starts["family"] != ""]
    others = fixes[["storm_id", "time", "lat", "lon"]].join(starts["family"], "storm_id", "inner")
    others = others.groupby(["family", "time"]).head(_MOST_COMPARED)
    pairs = starts.reset_index().merge(others, on=["family", "time"], suffixes=("", "2"))
    near = distance_km(pairs["lat"], pairs["lon"], pairs["lat2"], pairs["lon2"]) < BESIDE_KM
    beside = pairs["storm_id"][near & (pairs["storm_id"] != pairs["storm_id2"])]
    share = starts.assign(beside=starts.index.isin(beside)).groupby("family")["beside"]
    return int((share.transform("mean") >= 0.5).sum())


def dependence(fixes: pd.DataFrame) -> str:
    """Say that some of the storms are not independent, or return ""."""
    if not (related := related_storms(fixes)):
        return ""
    return (
        f"Of the {fixes['storm_id'].nunique():,} storms, {related:,} are members of an ensemble, "
        "and so are not independent. They begin beside one another, yet each is counted as a storm "
        "of its own, which makes the intervals too narrow and the p-values too small. For valid "
        "ones, keep one member of each storm."
    )
