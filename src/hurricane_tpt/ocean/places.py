"""Values of the stored grids at fixed places."""

import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Floats, Indices
from hurricane_tpt.ocean.bilinear import corners
from hurricane_tpt.ocean.grids.storage import COLUMNS, Grids
from hurricane_tpt.ocean.timeline import Blend

_LEAST_WET_WEIGHT = 0.5 - 1e-9


class Places:
    """Points on the stored grids.

    Attributes
    ----------
    columns : list of str
        The quantities that the grids hold, by their names along the tracks.
    on_grid : numpy.ndarray of bool, shape (points,)
        Whether each lies in a cell.
    """

    def __init__(self, file: Grids, lat: ArrayLike, lon: ArrayLike) -> None:
        self.columns = [COLUMNS[field] for field in file.fields]
        self._fields = [file[field] for field in file.fields]
        position = (np.asarray(values, dtype=float) for values in (lat, lon))
        self._cells, self._weights = corners(file["lat"][:], file["lon"][:], *position)
        self.on_grid = self._weights.sum(axis=1) > 0

    def values(self, *blends: Blend) -> list[Floats]:
        """Return an array of shape (points, columns) for each blend of steps.

        A step is read only if some point needs it, and then once for all the blends.
        """
        steps, shares = (np.hstack(parts) for parts in zip(*blends, strict=True))
        blend_of = np.repeat(np.arange(len(blends)), [blend.steps.shape[1] for blend in blends])
        point, term = np.nonzero((shares > 0) & self.on_grid[:, None])

        totals = np.full((len(blends), len(steps), len(self.columns)), np.nan)
        totals[blend_of[term], point] = 0
        for step, group in _grouped(steps[point, term]):
            points, terms = point[group], term[group]
            share = shares[points, terms, None]
            totals[blend_of[terms], points] += share * self._in_step(step, points)
        return list(totals)

    def _in_step(self, step: int, points: Indices) -> Floats:
        """Interpolate over the corners that have a value, if they carry half the weight."""
        cells, weights = self._cells[points].T, self._weights[points].T
        at_corners = np.array([field[step].ravel()[cells] for field in self._fields])
        is_wet = np.isfinite(at_corners)  # (columns, corners, points)
        wet_weight = (weights * is_wet).sum(axis=1)
        wet_weight[wet_weight < _LEAST_WET_WEIGHT] = np.nan
        return ((weights * np.where(is_wet, at_corners, 0)).sum(axis=1) / wet_weight).T


def _grouped(steps: Indices) -> list[tuple[int, Indices]]:
    """Return each distinct step, in order, with the positions at which it occurs."""
    order = np.argsort(steps, kind="stable")
    distinct, firsts = np.unique(steps[order], return_index=True)
    return list(zip(distinct.tolist(), np.split(order, firsts)[1:], strict=True))
