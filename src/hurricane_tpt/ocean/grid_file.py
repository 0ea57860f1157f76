"""The stored grids: their format, their time steps, and their values at fixed places."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Floats, Indices, Times
from hurricane_tpt.files import StrPath, require_format
from hurricane_tpt.ocean.bilinear import corners
from hurricane_tpt.ocean.files import date_arithmetic

FORMAT = {"format": "hurricane-tpt layers", "format_version": 1}
# The field in the grids, and its column along the tracks.
COLUMNS = {
    "blt": "blt_m",
    "ild": "ild_m",
    "mld": "mld_m",
    "sss": "sss",
    "sst": "sst_c",
    "d26": "d26_m",
    "tchp": "tchp_kj_cm2",
    "t100": "t100_c",
}
# Steps and their shares, each of shape (points, steps). A point with no share has no value.
Blend = tuple[Indices, Floats]


@contextmanager
def opened(path: StrPath) -> Iterator[Any]:
    """Open the grids as a netCDF file whose missing values are NaN."""
    with netCDF4.Dataset(path) as file:
        require_format(vars(file), FORMAT, path)
        file.set_auto_mask(False)
        for field in COLUMNS.keys() & file.variables.keys():
            file[field].set_var_chunk_cache(size=1)  # memory must not grow with the steps read
        yield file


class Timeline:
    """The periods of the stored steps, and which of them stand for a given time."""

    def __init__(self, file: Any) -> None:
        self.cyclic = bool(file.cyclic)
        self.centres: Times = file["time"][:].astype("int64").astype("datetime64[s]")
        self.starts, self.ends = file["time_bounds"][:].astype("int64").astype("datetime64[s]").T
        self.lengths = self.ends - self.starts

    def unrolled(self, times: Times) -> tuple[Times, Indices]:
        """Return the centres and numbers of the steps; a climatology repeats around the times."""
        numbers = np.arange(len(self.centres))
        if not self.cyclic:
            return self.centres, numbers
        years = np.unique(date_arithmetic.year_of(times))
        years = np.unique([years - 1, years, years + 1])
        repeated = [date_arithmetic.in_year(self.centres, year) for year in years]
        return np.concatenate(repeated), np.tile(numbers, len(years))

    def around(self, times: Times) -> Blend:
        """Interpolate linearly between the centres of two adjacent periods."""
        if len(self.centres) == 1 or not len(times):
            return np.zeros((len(times), 1), dtype=np.intp), np.ones((len(times), 1))
        centres, numbers = self.unrolled(times)
        before, apart, later = bracket(centres, times)
        steps = numbers[np.column_stack([before, before + 1])]
        adjacent = apart <= 0.6 * self.lengths[steps].sum(axis=1)
        known = (adjacent & (later > 0) & (later < 1)) | (later == 0) | (later == 1)
        return steps, np.column_stack([1 - later, later]) * known[:, None]

    def last_ended(self, times: Times) -> Blend:
        """Take the step before the one that holds each time, if the grids have it."""
        step = np.maximum(np.searchsorted(self.ends, times, side="right") - 1, 0)
        periods_since = (times - self.ends[step]) / self.lengths[step]
        is_latest = (periods_since >= 0) & (periods_since < 1.15)  # March outlasts February
        return step[:, None], is_latest[:, None].astype(float)


def bracket(centres: Times, times: Times) -> tuple[Indices, Any, Floats]:
    """Return the centre before each time, the way to the next, and the share of it that is gone.

    The share lies outside 0 to 1 for a time before the first centre or after the last.
    """
    before = np.searchsorted(centres[1:-1], times, side="right")
    apart = centres[before + 1] - centres[before]
    return before, apart, (times - centres[before]) / apart


class Places:
    """Points on the stored grids.

    Values are bilinear over the corners that have one, and NaN where those carry under half the
    weight.
    """

    def __init__(self, file: Any, lat: ArrayLike, lon: ArrayLike) -> None:
        self._file = file
        position = (np.asarray(values, dtype=float) for values in (lat, lon))
        self._cells, self._weights = corners(file["lat"][:], file["lon"][:], *position)
        self._on_grid = self._weights.sum(axis=1) > 0

    def values(self, blend: Blend) -> Floats:
        """Return shape (points, `COLUMNS`), reading only the steps that some point needs.

        A field that the grids lack is NaN.
        """
        steps, shares = blend
        covered = (shares.sum(axis=1) > 0) & self._on_grid
        result = np.full((len(COLUMNS), len(covered)), np.nan)
        stored = {row: field for row, field in enumerate(COLUMNS) if field in self._file.variables}
        result[list(stored)] = np.where(covered, 0, np.nan)
        point, side = np.nonzero((shares > 0) & covered[:, None])
        needs = steps[point, side]
        order = np.argsort(needs, kind="stable")
        needed, firsts = np.unique(needs[order], return_index=True)
        for step, group in zip(needed, np.split(order, firsts)[1:], strict=True):
            at, share = point[group], shares[point[group], side[group]]
            cells, weights = self._cells[at].T.copy(), self._weights[at].T.copy()
            for row, field in stored.items():
                at_corners = self._file[field][step].ravel()[cells]
                is_wet = np.isfinite(at_corners)
                wet_weight = (weights * is_wet).sum(axis=0)
                wet_weight[wet_weight < 0.5 - 1e-9] = np.nan
                total = (weights * np.where(is_wet, at_corners, 0)).sum(axis=0)
                result[row, at] += share * total / wet_weight
        return result.T
