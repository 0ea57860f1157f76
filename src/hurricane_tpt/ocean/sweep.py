"""Threshold crossings, found by going down level by level over the columns that are still open."""

from collections.abc import Callable

import numpy as np

from hurricane_tpt.arrays import Floats, Indices
from hurricane_tpt.ocean.seawater import Positions, Screen, pick

Property = Callable[[int, Indices], Floats]  # of a level, in the given columns


class Sweep:
    """Searches down the water columns from a reference depth.

    Parameters
    ----------
    positions : Positions
    levels : numpy.ndarray of int, shape (columns,)
        The number of each column's samples, which fill it from the top.
    reference_m : float
        Where the first level lies below this depth, that level is the reference. A column that
        ends above it gives NaN.
    """

    def __init__(self, positions: Positions, levels: Indices, reference_m: float) -> None:
        self._depth_at, self._levels = positions.depth_at, levels
        # These are one number for a grid, and one a column for profiles with depths of their own.
        self._depth = np.maximum(positions.depth[0], reference_m)
        self._above = (positions.depth <= self._depth).sum(axis=0) - 1
        self._between = (positions.depth == self._depth).sum(axis=0) == 0
        self._usable = (self._above >= 0) & (levels > self._above + self._between)

    def at_reference(self, value_of: Property) -> Floats:
        """Interpolate a property linearly to the reference depth; shape (columns,)."""
        result = np.full(len(self._levels), np.nan)
        for level in np.unique(self._above).tolist():
            group = self._usable & (self._above == level)
            if (columns := np.flatnonzero(group)).size:
                result[columns] = value_of(level, columns)
            if (columns := np.flatnonzero(group & self._between)).size:
                upper, lower = (self._depth_at(k, columns) for k in (level, level + 1))
                share = (pick(self._depth, columns) - upper) / (lower - upper)
                result[columns] += share * (value_of(level + 1, columns) - result[columns])
        return result

    def first_rise(
        self, value_of: Property, rise: float | Floats, screen_for: Callable[[Floats], Screen]
    ) -> Floats:
        """Return the shallowest depth where a property has risen by `rise` from the reference.

        The property v is linear between levels. If level k is the first with v_k >= goal, where
        goal = v(reference) + rise, the depth is::

            z = z_(k-1) + (z_k - z_(k-1)) * (goal - v_(k-1)) / (v_k - v_(k-1))

        The reference takes the place of level k - 1 if it lies between the two.

        Parameters
        ----------
        value_of : callable
            Gives the property at a level, in some columns.
        rise : float or numpy.ndarray, shape (columns,)
            In the property's unit.
        screen_for : callable
            Takes each column's goal, and returns a cheap test of where a level might reach it.
            The property itself is evaluated only there.

        Returns
        -------
        numpy.ndarray, shape (columns,)
            Metres; NaN where the goal is not reached, or `rise` is not positive.
        """
        latest = self.at_reference(value_of)
        latest_level = np.broadcast_to(self._above, latest.shape).astype(np.int32)
        goal = latest + np.where(np.asarray(rise) > 0, rise, np.nan)
        might_cross, still_open = screen_for(goal), np.isfinite(goal)
        result = np.full(len(goal), np.nan)
        for level in range(1, self._levels.max(initial=0)):
            still_open &= self._levels > level
            if not still_open.any():
                break
            if np.all(self._above >= level):
                continue
            candidates = still_open & might_cross(level)
            columns = np.flatnonzero(
                candidates & (self._above < level) if np.ndim(self._above) else candidates
            )
            value, before = value_of(level, columns), latest[columns]
            skipped = latest_level[columns] != level - 1
            latest[columns], latest_level[columns] = value, level
            crossed = np.flatnonzero(value >= goal[columns])
            columns, value, before = columns[crossed], value[crossed], before[crossed]
            if (skipped := np.flatnonzero(skipped[crossed])).size:
                before[skipped] = value_of(level - 1, columns[skipped])
            upper = np.maximum(self._depth_at(level - 1, columns), pick(self._depth, columns))
            share = (goal[columns] - before) / (value - before)
            result[columns] = upper + share * (self._depth_at(level, columns) - upper)
            still_open[columns] = False
        return result
