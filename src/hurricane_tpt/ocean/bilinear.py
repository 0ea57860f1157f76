"""The grid cell around each position, and the bilinear weight of its four corners."""

import numpy as np
from numpy.typing import NDArray

from hurricane_tpt.arrays import Floats, Indices
from hurricane_tpt.errors import InputError

_CANDIDATES = 12  # nearest cells tried for each position


def corners(grid_lat: Floats, grid_lon: Floats, lat: Floats, lon: Floats) -> tuple[Indices, Floats]:
    """Return the four grid points around each position, and their bilinear weights.

    A position that lies the fractions u across its cell and v up it has the weights
    (1 - u)(1 - v), u (1 - v), (1 - u) v and u v.

    Parameters
    ----------
    grid_lat, grid_lon : numpy.ndarray
        Degrees: 1-D and increasing for a rectilinear grid, or 2-D for a curvilinear one.
    lat, lon : numpy.ndarray, shape (positions,)
        Degrees, with longitudes in either convention.

    Returns
    -------
    indices, weights : numpy.ndarray, shape (positions, 4)
        Indices into the flattened grid. Outside the grid the weights are 0.
    """
    middle = (np.nanmin(grid_lon) + np.nanmax(grid_lon)) / 2
    lon = _turned_toward(lon, middle)
    if grid_lat.ndim == 1:
        (row, v), (column, u) = _along(grid_lat, lat), _along(grid_lon, lon)
        width = len(grid_lon)
        first = row * width + column
    else:
        width = grid_lat.shape[1]
        first, u, v = _in_curvilinear_grid(
            _filled(grid_lon) + 1j * _filled(grid_lat), lon + 1j * lat
        )
    weights = np.column_stack([(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v])
    return first[:, None] + [0, 1, width, width + 1], np.nan_to_num(weights)


def _turned_toward(lon: Floats, other: Floats | float) -> Floats:
    """Shift longitudes by whole turns to within 180 degrees of others."""
    return lon - 360 * np.round((lon - other) / 360)


def _along(axis: Floats, values: Floats) -> tuple[Indices, Floats]:
    """Return the cell and the fraction across it, which is NaN outside the axis or in a gap."""
    steps = np.diff(axis)
    cell = np.searchsorted(axis[1:-1], values, side="right")
    fraction = (values - axis[cell]) / steps[cell]
    beside = np.maximum(np.append(steps[1:], 0), np.append(0, steps[:-1]))
    gap = (steps > 10 * beside) & (beside > 0)
    return cell, np.where((fraction >= 0) & (fraction <= 1) & ~gap[cell], fraction, np.nan)


def _filled(values: Floats) -> Floats:
    """Extend coordinates two points into blank land, so that coastal cells have four corners."""
    for _ in range(2 if np.isnan(values).any() else 0):
        padded = np.pad(values, 2, constant_values=np.nan)
        guesses = np.array(
            [
                (2 * np.roll(padded, way, axis) - np.roll(padded, 2 * way, axis))[2:-2, 2:-2]
                for axis in (0, 1)
                for way in (1, -1)
            ]
        )
        guesses = _turned_toward(guesses, np.fmax.reduce(guesses, axis=0))
        count = np.isfinite(guesses).sum(axis=0)
        mean = np.nansum(guesses, axis=0) / np.where(count, count, np.nan)
        values = np.where(np.isnan(values), mean, values)
    return values


def _on_torus(points: NDArray[np.complex128]) -> Floats:
    """Return (lon, lat) from 0 to under 360, for a search that wraps round the globe."""
    return np.column_stack([points.real, points.imag]) % 360 % 360  # -1e-15 % 360 is 360


def _in_curvilinear_grid(
    grid: NDArray[np.complex128], points: NDArray[np.complex128]
) -> tuple[Indices, Floats, Floats]:
    """Invert the bilinear map of the nearest cells by Newton's method. Points are lon + i lat."""
    from scipy.spatial import KDTree

    width = grid.shape[1]
    origins = np.arange(grid.size).reshape(grid.shape)[:-1, :-1].ravel()
    quads = grid.ravel()[origins[:, None] + np.array([0, 1, width, width + 1])]
    quads.real = _turned_toward(quads.real, quads.real[:, :1])  # a cell may lie across the seam
    whole = np.ptp(quads.real, axis=1) < 90  # false for blank corners and around a pole
    if not whole.any():
        raise InputError(
            f"the ocean's grid has {grid.shape[0]} by {width} points around the domain, and no "
            "cell among them that has four corners and is under 90 degrees wide; give a finer grid"
        )
    origins, quads = origins[whole], quads[whole]
    middles = quads.mean(axis=1)
    tree = KDTree(_on_torus(middles), boxsize=360)
    ranks = list(range(1, min(_CANDIDATES, len(quads)) + 1))
    nearest = tree.query(_on_torus(points), k=ranks)[1]

    first = np.zeros(len(points), dtype=np.intp)
    across, up = np.full((2, len(points)), np.nan)
    for cells in nearest.T:
        todo = np.flatnonzero(np.isnan(across))
        a, b, c, d = quads[cells[todo]].T
        target = _turned_toward(points.real[todo], a.real) + 1j * points.imag[todo]
        u = v = np.full(len(todo), 0.5)
        with np.errstate(all="ignore"):
            for _ in range(6):
                along_u, along_v = b - a + v * (a - b - c + d), c - a + u * (a - b - c + d)
                miss = target - (a + u * along_u + v * (c - a))
                area = (along_u.conj() * along_v).imag
                u, v = (
                    u + (miss.conj() * along_v).imag / area,
                    v + (along_u.conj() * miss).imag / area,
                )
        inside = (np.maximum(np.abs(u - 0.5), np.abs(v - 0.5)) <= 0.5 + 1e-9) & (
            np.abs(miss) < 1e-6
        )
        found = todo[inside]
        first[found] = origins[cells[found]]
        across[found], up[found] = np.clip(u[inside], 0, 1), np.clip(v[inside], 0, 1)
    return first, across, up
