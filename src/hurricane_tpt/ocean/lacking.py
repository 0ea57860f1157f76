"""Why the grids have no value at some fixes: their extent, their land or their times."""

import numpy as np
import pandas as pd

from hurricane_tpt.arrays import Flags, Floats, Times
from hurricane_tpt.files import StrPath
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.files.date_arithmetic import DAY
from hurricane_tpt.ocean.grids import storage
from hurricane_tpt.ocean.places import Places
from hurricane_tpt.ocean.timeline import Blend, Timeline, gaps_after

_STEPS_TRIED = 8  # a place that is dry in so many steps, spread over the record, is land
_MOST_GAPS_NAMED = 3
_WORTH_NAMING = 0.1  # of the fixes


def why_no_values(path: StrPath, fixes: pd.DataFrame) -> str:
    """Say in sentences why some fixes have no ocean values, the commonest cause first.

    Each fix is put to three tests in turn: whether it lies on the grid, whether the grids have
    water at its place in any of some steps, and if both hold, it is its time that they lack.
    """
    lat, lon = (fixes[name].to_numpy(dtype=float) for name in ("lat", "lon"))
    times = fixes["time"].to_numpy().astype("datetime64[s]")
    with storage.opened(path) as grids:
        places, timeline = Places(grids, lat, lon), Timeline(grids)
        is_sea = _has_water(places, len(timeline.centres))
        grid = _extent(grids["lat"][:], grids["lon"][:])

    causes = []
    if (beyond := ~places.on_grid).any():
        where = f"beyond its grid, whose points in and around the domain span {grid}"
        causes.append(
            (beyond, f"{where}; give files that reach {_extent(lat[beyond], lon[beyond])}")
        )
    if (on_land := places.on_grid & ~is_sea).any():
        causes.append((on_land, f"where it has land, within {_extent(lat[on_land], lon[on_land])}"))
    if is_sea.any():
        causes.append((is_sea, _times_lacking(timeline, times[is_sea])))
    causes.sort(key=lambda cause: -cause[0].mean())
    return " ".join(
        f"{'All' if found.all() else f'{found.mean():.0%}'} of these lie {cause}."
        for found, cause in causes
        if found.mean() >= _WORTH_NAMING
    )


def _has_water(places: Places, steps: int) -> Flags:
    points = len(places.on_grid)
    tried = np.unique(np.linspace(0, steps - 1, _STEPS_TRIED).astype(int))
    blends = (Blend(np.full((points, 1), step), np.ones((points, 1))) for step in tried)
    return np.asarray(np.isfinite(places.values(*blends)).any(axis=(0, 2)))


def _extent(lat: Floats, lon: Floats) -> Box:
    """Return the box around some points, across the date line if that is narrower."""
    lon = min(lon, lon % 360, key=lambda x: float(np.nanmax(x) - np.nanmin(x)))
    return Box(*(round(float(end(x)), 1) for x in (lon, lat) for end in (np.nanmin, np.nanmax)))


def _times_lacking(timeline: Timeline, times: Times) -> str:
    """Name the times of some fixes, what the grids hold, and their gaps near those times."""
    first, last = times.min(), times.max()
    text = f"at times that it lacks, on {_days(first, last)}: it covers {timeline.extent()}"
    before = np.flatnonzero(gaps_after(timeline.starts, timeline.ends)[:-1])
    gaps = [
        _days(timeline.ends[k], timeline.starts[k + 1] - np.timedelta64(1, "s"), timeline.cyclic)
        for k in before
        if timeline.cyclic or np.any((times > timeline.starts[k]) & (times < timeline.ends[k + 1]))
    ]
    if gaps:
        more = len(gaps) - _MOST_GAPS_NAMED
        text += f" but for {', '.join(gaps[:_MOST_GAPS_NAMED])}" + f" and {more} more gaps" * (
            more > 0
        )
    text += ". A fix needs a step with values on each side of it, so add those steps"
    if timeline.cyclic:
        return text
    text += ", or leave those years out of tracks.seasons"
    start, end = timeline.starts[0], timeline.ends[-1]
    # Longer records are refused as a climatology, and fixes among the steps show that it is dated.
    if end - start <= 367 * DAY and (first > end + 60 * DAY or last < start - 60 * DAY):
        text += ". Only if the files stand for every year, set ocean.climatology to true"
    return text


def _days(first: np.datetime64, last: np.datetime64, cyclic: bool = False) -> str:
    pattern = "%d %B" if cyclic else "%Y-%m-%d"
    return " to ".join(dict.fromkeys(f"{time.item():{pattern}}" for time in (first, last)))
