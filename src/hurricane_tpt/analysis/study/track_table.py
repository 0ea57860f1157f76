"""The table of every fix with its RI flag, its selection and its ocean values."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from hurricane_tpt.errors import InputError
from hurricane_tpt.geography import Box
from hurricane_tpt.tracks import features
from hurricane_tpt.tracks.rows import COLUMNS as READ_COLUMNS
from hurricane_tpt.tracks.selection import Region, select
from hurricane_tpt.variables import FIXED_COLUMNS as COLUMNS


def selection(fixes: pd.DataFrame, choice: Mapping[str, Any]) -> Any:
    """Flag the selected fixes; `choice` has ``region``, ``statuses`` and ``over_water_only``."""
    region = Region.from_setting(choice["region"])
    return select(fixes, region, choice["statuses"], choice["over_water_only"])


def in_domain(fixes: pd.DataFrame, selected: Any, domain: Box) -> pd.DataFrame:
    """Return the selected fixes inside the domain, of which there must be some."""
    inside = fixes[selected & domain.contains(fixes["lat"], fixes["lon"])]
    if inside.empty:
        raise InputError(f"no selected fix is in the domain ({domain}); put it around the region")
    return inside


def build_track_table(
    fixes: pd.DataFrame, ocean: pd.DataFrame, choice: Mapping[str, Any], ri: Mapping[str, Any]
) -> pd.DataFrame:
    """Return `COLUMNS`, then the file's own extra columns; a clashing name gets ``input_``."""
    clashing = fixes.columns.intersection(COLUMNS).difference(READ_COLUMNS)
    fixes = fixes.rename(columns={name: f"input_{name}" for name in clashing})
    table = features.with_ri(fixes.join(ocean), **ri).assign(
        speed_kt=features.translation_speed(fixes),
        selected=selection(fixes, choice),
        intensity_class=features.intensity_class(fixes["intensity_kt"]),
    )
    features.require_ri(table[table["selected"]], ri)
    return table[[*COLUMNS, *table.columns.drop(COLUMNS)]]
