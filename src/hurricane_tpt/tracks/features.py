"""Speed, intensity change, rapid intensification and class along six-hourly tracks.

A table of `fixes` has a row a fix, with each storm's rows together and in order of time. No
difference is taken between two storms, or across a gap in a storm's track.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.errors import InputError
from hurricane_tpt.settings.types import RISettings

STEP_HOURS = 6
EARTH_RADIUS_KM = 6371.0088  # the mean radius
KM_PER_NAUTICAL_MILE = 1.852
CLASSES = ("TD", "TS", "1", "2", "3", "4", "5")
CLASS_EDGES_KT = (0, 34, 64, 83, 96, 113, 137, np.inf)  # of the Saffir-Simpson scale


def same_storm(fixes: pd.DataFrame) -> Flags:
    """Tell which fixes belong to the storm of the row before."""
    return (fixes["storm_id"] == fixes["storm_id"].shift()).to_numpy(dtype=bool)


def stretches(fixes: pd.DataFrame) -> Indices:
    """Return a number for each unbroken six-hourly run of fixes within one storm."""
    follows = (fixes["time"].diff() == pd.Timedelta(hours=STEP_HOURS)) & same_storm(fixes)
    return np.cumsum(~follows.to_numpy(dtype=bool))


def shifted(values: ArrayLike, stretch: Indices, steps: int) -> Floats:
    """Return the value `steps` fixes later (earlier if negative), or NaN beyond the stretch."""
    rows = np.arange(len(stretch)) + steps
    other = np.clip(rows, 0, len(stretch) - 1)
    same = (rows == other) & (stretch[other] == stretch)
    return np.where(same, np.asarray(values, dtype=float)[other], np.nan)


def distance_km(
    lat: ArrayLike, lon: ArrayLike, other_lat: ArrayLike, other_lon: ArrayLike
) -> Floats:
    """Return the great-circle distance in km between positions that are given in degrees.

    By the haversine formula, d = 2 R arcsin(sqrt(h)) on a sphere of radius R, where
    h = sin^2(dlat / 2) + cos(lat1) cos(lat2) sin^2(dlon / 2).
    """
    y, x, y2, x2 = (np.radians(np.asarray(a, float)) for a in (lat, lon, other_lat, other_lon))
    haversine = np.sin((y2 - y) / 2) ** 2 + np.cos(y) * np.cos(y2) * np.sin((x2 - x) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def unit_vectors(fixes: pd.DataFrame) -> Floats:
    """Return the positions as points on the unit sphere, of shape (len(fixes), 3)."""
    lat, lon = (np.radians(fixes[name].to_numpy(dtype=float)) for name in ("lat", "lon"))
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def leg_speeds(fixes: pd.DataFrame) -> tuple[Floats, Floats]:
    """Return the great-circle speed in knots over the six hours before and after each fix."""
    stretch, lat, lon = stretches(fixes), fixes["lat"], fixes["lon"]
    km = distance_km(lat, lon, shifted(lat, stretch, 1), shifted(lon, stretch, 1))
    after = km / KM_PER_NAUTICAL_MILE / STEP_HOURS
    return shifted(after, stretch, -1), after


def translation_speed(fixes: pd.DataFrame) -> Floats:
    """Return the speed at which the storm moves at each fix.

    Parameters
    ----------
    fixes : DataFrame
        With ``storm_id, time``, and ``lat, lon`` in degrees.

    Returns
    -------
    ndarray, shape (len(fixes),)
        In knots: the mean of the great-circle speeds over the six hours before and the six hours
        after. At the end of a track it is the one that exists, and for a lone fix NaN.
    """
    before, after = leg_speeds(fixes)
    return (np.fmin(before, after) + np.fmax(before, after)) / 2


def with_ri(
    fixes: pd.DataFrame,
    threshold_kt: float = 30,
    inclusive: bool = True,
    window_hours: int = 24,
    window: str = "centred",
) -> pd.DataFrame:
    """Add the change of intensity over a window, and whether it is rapid intensification (RI).

    With the wind V and the window T, the change is V(t + T/2) - V(t - T/2) if the window is
    centred, V(t + T) - V(t) if forward, and V(t) - V(t - T) if backward. The usual threshold,
    30 kt in 24 h, is that of Kaplan and DeMaria (2003).

    Parameters
    ----------
    fixes : DataFrame
        With ``storm_id, time``, and ``intensity_kt``, the one-minute wind in knots.
    threshold_kt : float
        The change that is RI.
    inclusive : bool
        Whether a change of exactly the threshold counts.
    window_hours : int
        T: a multiple of 6, and of 12 if the window is centred.
    window : {"centred", "forward", "backward"}

    Returns
    -------
    DataFrame
        A copy with ``acceleration_kt_per_day``, the change scaled to 24 h, and the flag ``ri``.
        Where the window leaves the track or a wind is unknown, they are NaN and false.
    """
    steps = window_hours // STEP_HOURS
    back = {"centred": steps // 2, "forward": 0, "backward": steps}[window]
    stretch, wind = stretches(fixes), fixes["intensity_kt"]
    # Rounded, so that floating point cannot put a rise of exactly the threshold under it.
    change = (shifted(wind, stretch, steps - back) - shifted(wind, stretch, -back)).round(6)
    return fixes.assign(
        acceleration_kt_per_day=change * 24 / window_hours,
        ri=change >= threshold_kt if inclusive else change > threshold_kt,
    )


def why_no_steps(fixes: pd.DataFrame) -> str | None:
    """If no fix follows another of its storm by six hours, say why, and what to do."""
    steps = fixes["time"].diff()[same_storm(fixes)]
    if (steps == pd.Timedelta(hours=STEP_HOURS)).any():
        return None
    if steps.empty:
        return (
            "the storm id differs on every row, so no storm has two fixes; if that column numbers "
            "the rows, name the one that tells the storms apart, with tracks.rename: {YOUR_ID: id}"
        )
    hours = steps.mode().iloc[0] / pd.Timedelta(hours=1)
    return (
        f"the fixes are {hours:g} h apart, but speed and RI need one every {STEP_HOURS} h; give "
        "six-hourly tracks"
    )


def require_ri(fixes: pd.DataFrame, ri: RISettings) -> None:
    """Refuse selected fixes among which none is in RI."""
    if fixes["ri"].any():
        return
    hours, widen = ri["window_hours"], "select more fixes with region and tracks.statuses"
    largest = fixes["acceleration_kt_per_day"].max() * hours / 24
    if not np.isnan(largest):
        cause = (
            f"the largest is {largest:g} kt; lower the threshold, or {widen}. First check the unit "
            f"of the winds, of which the strongest was read as {fixes['intensity_kt'].max():g} kt"
        )
    elif fixes["intensity_kt"].isna().all():
        cause = "none of them has a known wind; check the tracks' column of winds"
    else:
        cause = (
            "none has a known wind at both ends of its window; give longer tracks, shorten "
            f"ri.window_hours, or {widen}"
        )
    raise InputError(
        f"no selected fix reaches ri.threshold_kt, a rise of {ri['threshold_kt']:g} kt in "
        f"{hours} h: {cause}"
    )


def intensity_class(intensity_kt: ArrayLike) -> NDArray[np.str_]:
    """Return the Saffir-Simpson class, one of `CLASSES`, or "" where the wind is unknown.

    The one-minute winds are in knots. Each class includes its lower edge in `CLASS_EDGES_KT`.
    """
    place = np.searchsorted(CLASS_EDGES_KT[1:], np.asarray(intensity_kt, dtype=float), side="right")
    return np.array([*CLASSES, ""])[place]
