"""The table of every fix with its RI flag, its selection and its ocean values."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.errors import InputError, InputWarning
from hurricane_tpt.geography import Box
from hurricane_tpt.settings.types import Choice, RISettings
from hurricane_tpt.tracks import features
from hurricane_tpt.tracks.raw_fixes import COLUMNS as READ_COLUMNS
from hurricane_tpt.tracks.selection import Region, select
from hurricane_tpt.variables import FIXED_COLUMNS, INTENSITY, REPLACEABLE_COLUMNS, parent_column


def selection(fixes: pd.DataFrame, choice: Choice) -> Any:
    """Flag the selected fixes."""
    region = Region.from_setting(choice["region"])
    return select(fixes, region, choice["statuses"], choice["over_water_only"])


def in_domain(fixes: pd.DataFrame, selected: Any, domain: Box) -> pd.DataFrame:
    """Return the selected fixes inside the domain, of which there must be some."""
    inside = fixes[selected & domain.contains(fixes["lat"], fixes["lon"])]
    if inside.empty:
        raise InputError(f"no selected fix is in the domain ({domain}); put it around the region")
    return inside


def build_track_table(
    fixes: pd.DataFrame, ocean: pd.DataFrame | None, choice: Choice, ri: RISettings
) -> pd.DataFrame:
    """Return `FIXED_COLUMNS`, then the user's own columns, then the others that we compute.

    Without an ocean, its fixed columns are empty and its others absent.
    """
    ours = _computed(fixes[READ_COLUMNS], choice, ri)
    ours = ours if ocean is None else ours.join(ocean)
    own = _own_columns(fixes.drop(columns=READ_COLUMNS))
    later = ours[[name for name in REPLACEABLE_COLUMNS if name in ours]]
    later = later.rename(columns={x: f"computed_{x}" for x in later if _yields(x, own.columns)})
    table = pd.concat([ours.reindex(columns=FIXED_COLUMNS), own, later], axis=1)
    features.require_ri(table[table["selected"]], ri)
    return table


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


def _own_columns(own: pd.DataFrame) -> pd.DataFrame:
    clashing = own.columns.intersection(FIXED_COLUMNS)
    if len(clashing):
        warnings.warn(
            f"the workflow always computes {', '.join(clashing)} itself; yours can be used as "
            f"{', '.join('input_' + clashing)}",
            InputWarning,
            stacklevel=3,
        )
    return own.rename(columns={name: f"input_{name}" for name in clashing})


def _yields(name: str, own: pd.Index) -> bool:
    """Tell whether the user has this column, or the one of which it is a prior, mean or anomaly."""
    return name in own or parent_column(name) in own
