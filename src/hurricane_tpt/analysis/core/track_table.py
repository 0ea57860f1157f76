"""The table of every fix with its RI flag, its selection and its ocean values."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from hurricane_tpt.arrays import Flags
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.geography import Box
from hurricane_tpt.settings.types import Choice, RISettings
from hurricane_tpt.tracks import features
from hurricane_tpt.tracks.raw_fixes import COLUMNS as READ_COLUMNS
from hurricane_tpt.tracks.selection import Region, select, where_the_storms_are
from hurricane_tpt.variables import FIXED_COLUMNS, INTENSITY, REPLACEABLE_COLUMNS, parent_column

COMPUTED = "computed_"
FEW_STORMS, STRAY_SHARE = 10, 0.01  # the default region holds 5% of the storms of all basins


def selection(fixes: pd.DataFrame, choice: Choice) -> Flags:
    """Flag the selected fixes."""
    region = Region.from_setting(choice["region"])
    return select(fixes, region, choice["statuses"], choice["over_water_only"])


def in_domain(fixes: pd.DataFrame, selected: Flags, domain: Box) -> pd.DataFrame:
    """Return the selected fixes inside the domain, of which there must be some."""
    inside = fixes[selected & domain.contains(fixes["lat"], fixes["lon"])]
    if inside.empty:
        raise InputError(f"no selected fix is in the domain ({domain}); put it around the region")
    return inside


def build_track_table(
    fixes: pd.DataFrame, ocean: pd.DataFrame | None, choice: Choice, ri: RISettings
) -> pd.DataFrame:
    """Return the rows of ``tracks.csv``.

    Parameters
    ----------
    fixes : DataFrame
        The six-hourly fixes as they were read, with any columns of the user's.
    ocean : DataFrame or None
        The ocean's values, with the same index. Without one, its fixed columns are left empty.
    choice, ri
        The settings that select the fixes and define RI.

    Returns
    -------
    DataFrame
        `FIXED_COLUMNS`, then the user's own columns, then the others that we compute.
    """
    ours = _computed(fixes[READ_COLUMNS], choice, ri)
    ours = ours if ocean is None else ours.join(ocean)
    later = [name for name in REPLACEABLE_COLUMNS if name in ours]
    own = _without_fixed_names(fixes.drop(columns=READ_COLUMNS))
    table = with_own_columns(ours.reindex(columns=[*FIXED_COLUMNS, *later]), own)
    _question_the_region(table, choice)
    features.require_ri(table[table["selected"]], ri)
    return table


def with_own_columns(
    table: pd.DataFrame, own: pd.DataFrame, is_own: Callable[[str], bool] = lambda _: False
) -> pd.DataFrame:
    """Put a user's columns after the fixed ones. Any of ours that they replace gets ``computed_``.

    A column replaces ours of the same name, and with it our prior, mean and anomaly of that name.
    `is_own` tells the user's earlier columns, which keep their names and may be overwritten.
    """
    later = table.drop(columns=FIXED_COLUMNS)
    ours = (x for x in REPLACEABLE_COLUMNS if COMPUTED + x not in later and not is_own(x))
    replaced = [name for name in ours if name in own or parent_column(name) in own]
    later = later.rename(columns={name: COMPUTED + name for name in replaced})
    return pd.concat([table[FIXED_COLUMNS], own, later.drop(columns=own, errors="ignore")], axis=1)


def replaced_columns(table: pd.DataFrame) -> tuple[str, ...]:
    """Name the columns in which the user's values stand in place of ours."""
    return tuple(x for x in REPLACEABLE_COLUMNS if x in table and COMPUTED + x in table)


def _question_the_region(table: pd.DataFrame, choice: Choice) -> None:
    """Say where the storms are if the region catches only a few strays, as from another basin."""
    region, selected = Region.from_setting(choice["region"]), table[table["selected"]]
    storms = table["storm_id"].nunique()
    caught = table["storm_id"][region.selecting(table)].nunique()
    if region.basin or caught >= min(FEW_STORMS, storms / 2):
        return
    few = f"the region ({region}) holds only {caught} of the {storms:,} storms"
    if not selected["ri"].any():
        raise InputError(
            f"{few}. {where_the_storms_are(table)}. As it is, no selected fix reaches "
            "ri.threshold_kt; if the region is as you meant it, add seasons or lower that threshold"
        )
    if caught < STRAY_SHARE * storms:
        warn(f"{few}. {where_the_storms_are(table)}")


def _computed(fixes: pd.DataFrame, choice: Choice, ri: RISettings) -> pd.DataFrame:
    wind, stretch = fixes[INTENSITY], features.stretches(fixes)
    days = fixes["time"].to_numpy().astype("datetime64[D]")
    return features.with_ri(fixes, **ri).assign(
        speed_kt=features.translation_speed(fixes),
        selected=selection(fixes, choice),
        intensity_class=features.intensity_class(wind),
        change_6h_kt=(wind - features.shifted(wind, stretch, -1)).round(6),
        change_12h_kt=(wind - features.shifted(wind, stretch, -2)).round(6),
        day_of_year=(days - days.astype("datetime64[Y]")).astype(np.int64) + 1,
        prior_speed_kt=features.leg_speeds(fixes)[0],
    )


def _without_fixed_names(own: pd.DataFrame) -> pd.DataFrame:
    clashing = own.columns.intersection(FIXED_COLUMNS)
    if len(clashing):
        warn(
            f"the workflow always computes {', '.join(clashing)} itself; yours can be used as "
            f"{', '.join('input_' + clashing)}"
        )
    return own.rename(columns={name: f"input_{name}" for name in clashing})
