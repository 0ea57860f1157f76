"""Values of the stored layer grids at given times and places."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import netCDF4
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hurricane_tpt.files import StrPath, require_format
from hurricane_tpt.ocean import periods
from hurricane_tpt.ocean.arrays import Floats, Indices, Times
from hurricane_tpt.ocean.locate import corners

FORMAT = {"format": "hurricane-tpt layers", "format_version": 1}
COLUMNS = {"blt": "blt_m", "ild": "ild_m", "mld": "mld_m", "sss": "sss"}
COLUMNS |= {"sst": "sst_c", "d26": "d26_m", "tchp": "tchp_kj_cm2", "t100": "t100_c"}


@contextmanager
def _grids(path: StrPath) -> Iterator[Any]:
    with netCDF4.Dataset(path) as file:
        require_format(vars(file), FORMAT, path)
        file.set_auto_mask(False)
        for field in _stored(file):
            file[field].set_var_chunk_cache(size=1)  # each step is read once
        yield file


def _stored(file: Any) -> list[str]:
    """Return the fields in the grids; those of the first release hold no heat."""
    return [field for field in COLUMNS if field in file.variables]


def sample(
    path: StrPath, time: ArrayLike, lat: ArrayLike, lon: ArrayLike, past_only: bool = False
) -> pd.DataFrame:
    """Interpolate the `COLUMNS` to points in time and space; one that is not stored is NaN.

    In space it is bilinear over the corners that have a value, and NaN where those carry under
    half the weight. In time it is linear between the centres of two adjacent periods, cyclic for
    a climatology, and NaN elsewhere: nothing is extrapolated and no gap is bridged.

    With `past_only`, a dated ocean gives the period that ended last before each time, which knows
    nothing of what came after.
    """
    with _grids(path) as file:
        choose = _last_ended if past_only and not file.cyclic else _neighbours
        steps, shares = choose(file, np.asarray(time, dtype="datetime64[s]"))
        places = (np.asarray(values, dtype=float) for values in (lat, lon))
        cells, weights = corners(file["lat"][:], file["lon"][:], *places)
        covered = (shares.sum(axis=1) > 0) & (weights.sum(axis=1) > 0)
        result = {field: np.where(covered, 0.0, np.nan) for field in _stored(file)}
        point, side = np.nonzero((shares > 0) & covered[:, None])
        for step, group in pd.Series(point).groupby(steps[point, side]).indices.items():
            at, share = point[group], shares[point[group], side[group]]
            for field, total in result.items():
                values = file[field][step].ravel()[cells[at]].astype(float)
                wet = (weights[at] * np.isfinite(values)).sum(axis=1)
                wet[wet < 0.5 - 1e-9] = np.nan
                total[at] += share * np.nansum(weights[at] * values, axis=1) / wet
    return pd.DataFrame({name: result.get(field, np.nan) for field, name in COLUMNS.items()})


def is_climatology(path: StrPath) -> bool:
    """Tell whether the grids are the same every year."""
    with _grids(path) as file:
        return bool(file.cyclic)


def coverage(path: StrPath) -> str:
    """Say which times the grids cover, for a message."""
    with _grids(path) as file:
        bounds = file["time_bounds"][:].astype("int64").astype("datetime64[s]")
        pattern = "%d %B" if file.cyclic else "%Y-%m-%d"
        return f"{bounds[0, 0].item():{pattern}} to {bounds[-1, 1].item():{pattern}}"


def blt_map(path: StrPath, date: str) -> pd.DataFrame:
    """Return BLT at every grid point at noon of a date, or else at the nearest step.

    The columns are ``row, column, lat, lon, blt_m`` and ``date``, a text for a title.
    """
    time = np.datetime64(date, "s") + periods.DAY // 2
    with _grids(path) as file:
        (steps,), (shares,) = _neighbours(file, np.array([time]))
        if not shares.any():
            centres, numbers = _timeline(file, np.array([time]))[:2]
            nearest = np.argmin(np.abs(centres - time))
            time, steps, shares = centres[nearest], numbers[[nearest]], np.ones(1)
        blt = sum(file["blt"][k] * w for k, w in zip(steps, shares, strict=True) if w)
        lat, lon = file["lat"][:], file["lon"][:]
        label = (
            f"{time.item().day} {time.item():%B}, climatology"
            if file.cyclic
            else f"{time.item().day} {time.item():%B %Y}"
        )
    if lat.ndim == 1:
        lon, lat = np.meshgrid(lon, lat)
    row, column = np.indices(lat.shape)
    columns = {"row": row, "column": column, "lat": lat, "lon": lon, "blt_m": blt}
    return pd.DataFrame({k: np.ravel(v).round(4) for k, v in columns.items()}).assign(date=label)


def _timeline(file: Any, times: Times) -> tuple[Times, Indices, Floats]:
    """Return the centre, number and length in seconds of the steps; a climatology repeats."""
    centres = file["time"][:].astype("int64").astype("datetime64[s]")
    numbers, lengths = np.arange(len(centres)), np.diff(file["time_bounds"][:])[:, 0]
    if not file.cyclic:
        return centres, numbers, lengths
    years = np.unique(times.astype("datetime64[Y]").astype(int) + 1970)
    years = np.unique([years - 1, years, years + 1])
    repeated = [periods.in_year(centre, year) for year in years for centre in centres]
    return np.array(repeated), np.tile(numbers, len(years)), np.tile(lengths, len(years))


def _last_ended(file: Any, times: Times) -> tuple[Indices, Floats]:
    """Return the step before the one that holds each time, with a share of 0 if it is absent."""
    start, end = file["time_bounds"][:].T
    seconds = times.astype("int64")
    step = np.maximum(np.searchsorted(end, seconds, side="right") - 1, 0)
    since = seconds - end[step]
    return step[:, None], 1.0 * ((since >= 0) & (since < 1.15 * (end - start)[step]))[:, None]


def _neighbours(file: Any, times: Times) -> tuple[Indices, Floats]:
    """Return the steps before and after each time and their shares, shape (times, 2)."""
    if len(file["time"]) == 1 or not len(times):
        return np.zeros((len(times), 2), dtype=np.intp), np.tile([1.0, 0], (len(times), 1))
    centres, numbers, lengths = _timeline(file, times)
    before = np.searchsorted(centres[1:-1], times, side="right")
    apart = (centres[before + 1] - centres[before]).astype(float)
    later = (times - centres[before]).astype(float) / apart
    adjacent = apart <= 0.6 * (lengths[before] + lengths[before + 1])
    known = (adjacent & (later > 0) & (later < 1)) | (later == 0) | (later == 1)
    shares = np.column_stack([1 - later, later]) * known[:, None]
    return numbers[np.column_stack([before, before + 1])], shares
