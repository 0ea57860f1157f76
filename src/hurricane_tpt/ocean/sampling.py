"""Values of the stored grids at given times and places."""

import json

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hurricane_tpt.files import StrPath
from hurricane_tpt.ocean import anomalies, grid_file
from hurricane_tpt.ocean.files import date_arithmetic
from hurricane_tpt.ocean.grid_file import COLUMNS, Places, Timeline


def sample(
    path: StrPath, time: ArrayLike, lat: ArrayLike, lon: ArrayLike, past_only: bool = False
) -> pd.DataFrame:
    """Interpolate the `COLUMNS` to points in time and space.

    In space it is bilinear over the corners that have a value, and NaN where those carry under
    half the weight. In time it is linear between the centres of two adjacent periods, cyclic for
    a climatology, and NaN elsewhere: nothing is extrapolated and no gap is bridged.

    With `past_only`, a dated ocean gives the period that ended last before each time, which knows
    nothing of what came after.
    """
    with grid_file.opened(path) as file:
        timeline = Timeline(file)
        choose = timeline.last_ended if past_only and not timeline.cyclic else timeline.around
        values = Places(file, lat, lon).values(choose(np.asarray(time, dtype="datetime64[s]")))
    return pd.DataFrame(values, columns=list(COLUMNS.values()))


def along_tracks(
    path: StrPath, time: ArrayLike, lat: ArrayLike, lon: ArrayLike, arrival: ArrayLike | None
) -> pd.DataFrame:
    """Return the `COLUMNS` as `sample` does, and with `past_only` as ``prior_`` columns.

    A dated ocean adds ``mean_`` and ``anomaly_`` columns, whose sum is the value of the last period
    that ended before `arrival`, when the storm first came near. A climatology needs no `arrival`.
    """
    times = np.asarray(time, dtype="datetime64[s]")
    with grid_file.opened(path) as file:
        timeline, places = Timeline(file), Places(file, lat, lon)
        parts = {"": places.values(timeline.around(times))}
        if timeline.cyclic:
            parts["prior_"] = parts[""]
        else:
            parts["prior_"] = places.values(timeline.last_ended(times))
            parts["mean_"], parts["anomaly_"] = anomalies.mean_and_anomaly(
                places, timeline, np.asarray(arrival, dtype="datetime64[s]")
            )
    names = [prefix + name for prefix in parts for name in COLUMNS.values()]
    return pd.DataFrame(np.hstack(list(parts.values())), columns=names)


def is_climatology(path: StrPath) -> bool:
    """Tell whether the grids are the same every year."""
    with grid_file.opened(path) as file:
        return bool(file.cyclic)


def reading(path: StrPath) -> dict[str, str]:
    """Say how the ocean's files were read: variables, units, vertical axis and periods."""
    with grid_file.opened(path) as file:
        return dict(json.loads(getattr(file, "reading", "{}")))


def coverage(path: StrPath) -> str:
    """Say which times the grids cover, for a message."""
    with grid_file.opened(path) as file:
        timeline = Timeline(file)
    if timeline.cyclic and timeline.ends[-1] - timeline.starts[0] >= 360 * date_arithmetic.DAY:
        return "the whole year"
    pattern = "%d %B" if timeline.cyclic else "%Y-%m-%d"
    return f"{timeline.starts[0].item():{pattern}} to {timeline.ends[-1].item():{pattern}}"


def blt_map(path: StrPath, date: str) -> pd.DataFrame:
    """Return BLT at every grid point at noon of a date, or else at the nearest step.

    The columns are ``row, column, lat, lon, blt_m`` and ``date``, a text for a title.
    """
    time = np.datetime64(date, "s") + date_arithmetic.DAY // 2
    with grid_file.opened(path) as file:
        timeline = Timeline(file)
        (steps,), (shares,) = timeline.around(np.array([time]))
        if not shares.any():
            centres, numbers = timeline.unrolled(np.array([time]))
            nearest = np.argmin(np.abs(centres - time))
            time, steps, shares = centres[nearest], numbers[[nearest]], np.ones(1)
        blt = sum(file["blt"][k] * w for k, w in zip(steps, shares, strict=True) if w)
        lat, lon = file["lat"][:], file["lon"][:]
    day = time.item()
    label = f"{day.day} {day:%B}, climatology" if timeline.cyclic else f"{day.day} {day:%B %Y}"
    if lat.ndim == 1:
        lon, lat = np.meshgrid(lon, lat)
    row, column = np.indices(lat.shape)
    columns = {"row": row, "column": column, "lat": lat, "lon": lon, "blt_m": blt}
    return pd.DataFrame({k: np.ravel(v).round(4) for k, v in columns.items()}).assign(date=label)
