"""When a storm first came near each of its fixes: the ocean there is its own until then."""

import numpy as np
import pandas as pd

from hurricane_tpt.arrays import Times
from hurricane_tpt.tracks.features import EARTH_RADIUS_KM, unit_vectors

REACH_KM = 500  # beyond a storm's gales, and beyond the cold wake that they stir up


def arrival_times(fixes: pd.DataFrame) -> Times:
    """Return, for each fix, the first time at which its storm was within `REACH_KM` of that place.

    It is never later than the fix, and depends on no later fix.
    """
    points, times = unit_vectors(fixes), fixes["time"].to_numpy()
    arrivals = times.copy()
    for rows in fixes.groupby("storm_id", sort=False).indices.values():
        rows = rows[np.argsort(times[rows], kind="stable")]
        near = points[rows] @ points[rows].T >= np.cos(REACH_KM / EARTH_RADIUS_KM)
        arrivals[rows] = times[rows][near.argmax(axis=1)]
    return arrivals
