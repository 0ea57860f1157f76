"""The part of a horizontal grid that covers a box."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Floats, Indices
from hurricane_tpt.errors import InputError
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.seawater import Values

SAME_PLACE_DEG = 2e-3


@dataclass(frozen=True)
class Window:
    """Rows and columns of a grid, with their latitudes and longitudes.

    Coordinates are 1-D and increasing for a rectilinear grid, and 2-D for a curvilinear one.
    Longitudes run on across the box without a jump.
    """

    rows: Indices
    columns: Indices
    lat: Floats
    lon: Floats

    @classmethod
    def covering(cls, lat: ArrayLike, lon: ArrayLike, box: Box) -> Self:
        """Take every point in the box and the ring of points around it."""
        lat, lon = np.asarray(lat, dtype=float), np.asarray(lon, dtype=float)
        if lat.ndim == 1:
            east = box.unwrap(lon)
            step = np.median(np.diff(np.unique(east))) if len(lon) > 1 else 0
            rows = _bracket(lat, box.south, box.north)
            # Copies a turn to either side close the circle when the box goes nearly all round.
            around = np.concatenate([east - 360, east, east + 360]).round(9)
            picked = _bracket(around, box.west, box.west + box.width)
            picked = picked[
                np.abs(around[picked] - box.west - box.width / 2) <= box.width / 2 + 2 * step
            ]
            if len(rows) > 1 and len(picked) > 1:
                return cls(rows, picked % len(lon), lat[rows], around[picked])
        else:
            lat, lon = without_blanks(lat, lon)
            near = box.contains(lat, lon)
            if near.any():
                rows = _run(near.any(axis=1), periodic=False)
                columns = _run(near.any(axis=0), periodic=_is_periodic(lon[rows]))
                cut = np.ix_(rows, columns)
                return cls(rows, columns, lat[cut], box.unwrap(lon[cut]))
        extent = Box(np.nanmin(lon), np.nanmax(lon), np.nanmin(lat), np.nanmax(lat))
        raise InputError(
            f"the grid ({extent}) has no cell in the domain ({box}); give files that cover the "
            "storms, or if the storms lie on this grid, set domain to hold them"
        )

    def read(self, array: xr.Variable) -> Values:
        """Load the window of an array whose last two dimensions are the rows and the columns."""
        return self.assemble([array[..., rows, columns].values for rows, columns in self.blocks()])

    def blocks(self) -> list[tuple[slice, slice]]:
        """Return the rows and columns of rectangles that cover the window: two, across a seam.

        They are slices, because netCDF reads a list of indices one at a time.
        """
        rows = slice(int(self.rows.min()), int(self.rows.max()) + 1)
        return [(rows, slice(int(run.min()), int(run.max()) + 1)) for run in self._runs()]

    def assemble(self, blocks: Sequence[Values]) -> Values:
        """Join the values of `blocks`, each (..., rows, columns), in the window's order."""
        turned = [
            block if run[0] <= run[-1] else block[..., ::-1]
            for run, block in zip(self._runs(), blocks, strict=True)
        ]
        values = turned[0] if len(turned) == 1 else np.concatenate(turned, axis=-1)
        in_order = np.all(np.diff(self.rows) == 1)
        return values if in_order else values[..., self.rows - self.rows.min(), :]

    def _runs(self) -> list[Indices]:
        return np.split(self.columns, np.flatnonzero(np.abs(np.diff(self.columns)) != 1) + 1)

    def place_on(self, other: "Window", values: Values) -> Values | None:
        """Return values of this window laid on another of the same grid, or None if it differs.

        Two windows of one curvilinear grid differ in extent when blank coordinates over land hide
        an edge from one of them.
        """
        if _same(self.lat, other.lat) and _same(self.lon, other.lon):
            return values
        if self.lat.ndim != 2 or other.lat.ndim != 2:
            return None
        known = np.argwhere(np.isfinite(self.lat))
        row, column = known[len(known) // 2]
        distance = np.hypot(other.lat - self.lat[row, column], other.lon - self.lon[row, column])
        shift = np.unravel_index(np.nanargmin(distance), distance.shape) - np.array([row, column])
        start, stop = np.maximum(shift, 0), np.minimum(shift + self.lat.shape, other.lat.shape)
        there = tuple(slice(a, b) for a, b in zip(start, stop, strict=True))
        here = tuple(slice(a, b) for a, b in zip(start - shift, stop - shift, strict=True))
        if not (
            _same(self.lat[here], other.lat[there]) and _same(self.lon[here], other.lon[there])
        ):
            return None
        placed = np.full((*values.shape[:-2], *other.lat.shape), np.nan, dtype=values.dtype)
        placed[..., there[0], there[1]] = values[..., here[0], here[1]]
        return placed


def without_blanks(lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
    """Turn into NaN the fill values, 0 or -1 that NEMO writes where it skips land."""
    blank = ~((np.abs(lat) <= 90) & (np.abs(lon) <= 720))
    suspect = (lat == lon) & ((lat == 0) | (lat == -1))
    # A grid may truly hold such a point, but then its neighbours are close by and not the same.
    for row, column in np.argwhere(suspect)[: 8 if suspect.sum() <= 8 else 0]:
        around = np.s_[max(row - 1, 0) : row + 2, max(column - 1, 0) : column + 2]
        distance = np.hypot(lat[around] - lat[row, column], lon[around] - lon[row, column])
        suspect[row, column] = np.sum(distance == 0) > 1 or not np.all(distance < 5)
    return np.where(blank | suspect, np.nan, lat), np.where(blank | suspect, np.nan, lon)


def _same(first: Floats, second: Floats) -> bool:
    return first.shape == second.shape and not np.any(np.abs(first - second) > SAME_PLACE_DEG)


def _bracket(values: Floats, low: float, high: float) -> Indices:
    """Return the indices, by increasing value, of the values that span low to high."""
    distinct, first = np.unique(values, return_index=True)
    start = max(np.searchsorted(distinct, low, side="left") - 1, 0)
    return first[start : np.searchsorted(distinct, high, side="right") + 1]


def _run(wanted: ArrayLike, periodic: bool) -> Indices:
    """Return the shortest run of indices that holds those wanted and one more at each end."""
    size, places = np.size(wanted), np.flatnonzero(wanted)
    if not periodic:
        return np.arange(max(places[0] - 1, 0), min(places[-1] + 2, size))
    gaps = np.diff(places, append=places[0] + size)
    widest = len(gaps) - 1 - np.argmax(gaps[::-1])
    first = places[(widest + 1) % len(places)]
    return (first - 1 + np.arange(size - gaps[widest] + 3)) % size


def _is_periodic(lon: Floats) -> bool:
    """Tell whether the columns go round the globe and the last lies next to the first."""
    seam = np.abs((lon[:, 0] - lon[:, -1] + 180) % 360 - 180)
    sectors = np.unique(lon[np.isfinite(lon)] % 360 // 60)
    return len(sectors) == 6 and bool(np.any(seam < 3 * 360 / lon.shape[1]))
