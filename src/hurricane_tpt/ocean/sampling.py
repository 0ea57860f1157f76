"""Values of the stored grids at given times and places."""

import json
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Indices, Times
from hurricane_tpt.files import StrPath
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import anomalies
from hurricane_tpt.ocean.files import date_arithmetic
from hurricane_tpt.ocean.grids import storage
from hurricane_tpt.ocean.places import Places
from hurricane_tpt.ocean.timeline import Timeline
from hurricane_tpt.variables import PRIOR_AGE

MAP_COLUMNS = ["row", "column", "lat", "lon", "blt_m", "date"]
_DECIMALS = 4  # a tenth of a millimetre, so that rounding noise cannot cross a box's edge


def ocean_values(
    path: StrPath,
    fixes: pd.DataFrame,
    domain: Box,
    days_before: float,
    arrival_times: Callable[[pd.DataFrame], Times],
) -> pd.DataFrame:
    """Return the ocean's columns of ``tracks.csv``.

    Parameters
    ----------
    path : path
        The stored grids.
    fixes : pandas.DataFrame
        Whole tracks, with ``time``, ``lat`` and ``lon``: a storm may first come near a place while
        it is outside the domain.
    domain : Box
        Fixes outside it have no values.
    days_before : float
        The ocean is sampled this many days earlier.
    arrival_times : callable
        Gives, for each of `fixes`, when its storm first came near that place. A climatology does
        not need it, so it is called only for a dated ocean.

    Returns
    -------
    pandas.DataFrame
        The columns of `along_tracks`, to four decimals, with the index of `fixes`.
        ``prior_age_days`` counts to the fix itself, and so includes `days_before`.
    """
    is_inside = np.asarray(domain.contains(fixes["lat"], fixes["lon"]))
    inside = fixes[is_inside]
    lead = np.timedelta64(round(86400 * days_before), "s")
    arrival = None if is_climatology(path) else arrival_times(fixes)[is_inside] - lead
    values = along_tracks(path, inside["time"] - lead, inside["lat"], inside["lon"], arrival)
    if PRIOR_AGE in values:
        values[PRIOR_AGE] += days_before
    values = values.round(_DECIMALS).set_axis(np.flatnonzero(is_inside))
    return values.reindex(range(len(fixes))).set_axis(fixes.index)


def along_tracks(
    path: StrPath, time: ArrayLike, lat: ArrayLike, lon: ArrayLike, arrival: ArrayLike | None
) -> pd.DataFrame:
    """Return each quantity of the grids at the fixes, and its values from before the storm.

    Parameters
    ----------
    path : path
        The stored grids.
    time, lat, lon : array_like, shape (fixes,)
        UTC, degrees north and degrees east.
    arrival : array_like, shape (fixes,), or None for a climatology
        When the storm first came near each fix's place.

    Returns
    -------
    pandas.DataFrame
        The columns of `sample`. No storm has touched a climatology, so its ``prior_`` columns are
        the same. A dated ocean has those of `anomalies.dated_values`, and ``prior_age_days``, the
        days from the centre of the prior period to the time.
    """
    if is_climatology(path):
        values = sample(path, time, lat, lon)
        return values.join(values.add_prefix("prior_"))
    times, arrivals = (np.asarray(x, dtype="datetime64[s]") for x in (time, arrival))
    with storage.opened(path) as file:
        timeline, places = Timeline(file), Places(file, lat, lon)
        parts = anomalies.dated_values(places, timeline, times, arrivals)
    names = [prefix + column for prefix in parts for column in places.columns]
    values = pd.DataFrame(np.hstack(list(parts.values())), columns=names)
    prior = timeline.last_ended(times)
    age = (times - timeline.centres[prior.steps[:, 0]]) / date_arithmetic.DAY
    return values.assign(**{PRIOR_AGE: np.where(prior.shares[:, 0] > 0, age, np.nan)})


def sample(path: StrPath, time: ArrayLike, lat: ArrayLike, lon: ArrayLike) -> pd.DataFrame:
    """Interpolate each quantity that the grids hold to points in time and space.

    In space it is bilinear over the corners that have a value, and NaN where those carry under
    half the weight. In time it is linear between the centres of two adjacent periods, cyclic for
    a climatology, and NaN elsewhere: nothing is extrapolated and no gap is bridged.
    """
    with storage.opened(path) as file:
        places = Places(file, lat, lon)
        (values,) = places.values(Timeline(file).around(np.asarray(time, dtype="datetime64[s]")))
    return pd.DataFrame(values, columns=places.columns)


def is_climatology(path: StrPath) -> bool:
    """Tell whether the grids are the same every year."""
    with storage.opened(path) as file:
        return file.cyclic


def reading(path: StrPath) -> dict[str, str]:
    """Say how the ocean's files were read: variables, units, vertical axis and periods."""
    with storage.opened(path) as file:
        return dict(json.loads(file.reading))


def coverage(path: StrPath) -> str:
    """Say which times the grids cover, for a message."""
    with storage.opened(path) as file:
        return Timeline(file).extent()


def blt_map(path: StrPath, date: str) -> pd.DataFrame:
    """Return BLT at every grid point at noon of a date, or else at the nearest step.

    The columns are `MAP_COLUMNS`, where ``date`` says for a title what was drawn. Grids without
    BLT give no rows.
    """
    time = np.datetime64(date, "s") + date_arithmetic.DAY // 2
    with storage.opened(path) as file:
        if "blt" not in file.fields:
            return pd.DataFrame(columns=MAP_COLUMNS)
        timeline = Timeline(file)
        (steps,), (shares,) = timeline.around(np.array([time]))
        if not shares.any():
            centres, numbers = timeline.unrolled(np.array([time]))
            nearest = np.argmin(np.abs(centres - time))
            time, steps, shares = centres[nearest], numbers[[nearest]], np.ones(1)
        steps, shares = steps[shares > 0], shares[shares > 0]
        blt = sum(file["blt"][k] * share for k, share in zip(steps, shares, strict=True))
        lat, lon = file["lat"][:], file["lon"][:]
    if lat.ndim == 1:
        lon, lat = np.meshgrid(lon, lat)
    row, column = np.indices(lat.shape)
    columns = {"row": row, "column": column, "lat": lat, "lon": lon, "blt_m": blt}
    table = pd.DataFrame({name: np.ravel(x).round(_DECIMALS) for name, x in columns.items()})
    return table.assign(date=_what_was_drawn(timeline, steps, time))


def _what_was_drawn(timeline: Timeline, steps: Indices, time: np.datetime64) -> str:
    """Name the one or two steps that stand for a time."""
    day = pd.Timestamp(time)
    if timeline.cyclic:
        return f"{day.day} {day:%B}, climatology"
    date = f"{day.day} {day:%B %Y}"
    days = round(timeline.lengths[steps[0]] / date_arithmetic.DAY)
    if days <= 1:
        return date
    start, end = timeline.starts[steps[0]], timeline.ends[steps[0]]
    if (start, end) != date_arithmetic.months(start):
        return f"{days}-day {'mean around' if len(steps) == 1 else 'means blended to'} {date}"
    months = [f"{timeline.centres[k].item():%B %Y}" for k in steps]
    if len(months) == 1:
        return f"mean of {months[0]}"
    return f"blend of {months[0].removesuffix(months[1][-5:])} and {months[1]}"
