"""TEOS-10 properties of water columns, evaluated only at the samples that are asked for."""

from collections.abc import Callable
from functools import cached_property

import gsw
import numpy as np
from numpy.typing import NDArray

from hurricane_tpt.arrays import Flags, Floats, Indices

Values = NDArray[np.floating]  # in single or double precision, as a file has them
Screen = Callable[[int], Flags | bool]  # for a level, a mask over all columns, or True

# Bounds on what can change sigma0, in kg/m3, anywhere in the possible range of seawater.
MOST_PER_DEGREE = 0.5
MOST_PER_SALINITY = 0.86
MOST_FROM_ANOMALY = 0.04
_NO_ANOMALY = gsw.SR_from_SP(1)


def pick(values: Floats, columns: Indices) -> Floats:
    """Index an array that has an entry a column; one number stands for all columns."""
    return values[columns] if np.ndim(values) else values


class Positions:
    """Where the samples lie, and what depends on that alone.

    Absolute Salinity is linear in practical salinity at any one place. Looking up that line is
    the dearest step of the density, so it is done once a sample and kept for the next month.

    Parameters
    ----------
    depth : ndarray, shape (levels,) or (levels, columns)
        Metres, increasing downward.
    lat, lon : ndarray, shape (columns,)
        NaN where unknown; there the salinity anomaly, at most 0.03 g/kg, is taken as 0.
    """

    _latest: "Positions | None" = None

    def __init__(self, depth: Floats, lat: Floats, lon: Floats) -> None:
        self.depth, self.lat, self.lon = depth, lat, lon
        self._slopes: dict[int, Floats] = {}

    @classmethod
    def shared(cls, depth: Floats, lat: Floats, lon: Floats) -> "Positions":
        """Return the positions last used if these are the same, and otherwise new ones."""
        latest = Positions._latest
        if latest is None or not all(
            old.shape == new.shape and old.tobytes() == new.tobytes()
            for old, new in ((latest.depth, depth), (latest.lat, lat), (latest.lon, lon))
        ):
            latest = Positions._latest = cls(depth.copy(), lat.copy(), lon.copy())
        return latest

    def depth_at(self, level: int | Indices, columns: Indices) -> Floats:
        """Return the depth of a level in metres: one number, if all columns share their levels."""
        return self.depth[level] if self.depth.ndim == 1 else self.depth[level, columns]

    def pressure(self, level: int, columns: Indices) -> Floats:
        """Return sea pressure in dbar."""
        depth = np.maximum(self.depth_at(level, columns), 0)
        if self.depth.ndim > 1:
            return gsw.p_from_z(-depth, np.nan_to_num(self.lat[columns]))
        # Gravity makes pressure linear in sin(lat)^2, to a millionth of itself.
        equator, pole = gsw.p_from_z(-depth, [0, 90])
        return equator + (pole - equator) * self._sine_squared[columns]

    def salinity_line(self, level: int, columns: Indices) -> tuple[Floats, Floats]:
        """Return the slope and intercept of Absolute against practical salinity."""
        if level not in self._slopes:
            self._slopes[level] = np.full(len(self.lat), np.nan)
        slope = self._slopes[level][columns]
        intercept = pick(self._intercept, columns)
        if (new := np.flatnonzero(np.isnan(slope))).size:
            where = columns[new]
            at_one = gsw.SA_from_SP(
                1, self.pressure(level, where), self.lon[where], self.lat[where]
            )
            slope[new] = np.where(np.isnan(at_one), _NO_ANOMALY, at_one - pick(intercept, new))
            self._slopes[level][where] = slope[new]
        return slope, intercept

    @cached_property
    def _sine_squared(self) -> Floats:
        return np.sin(np.radians(np.nan_to_num(self.lat))) ** 2

    @cached_property
    def _intercept(self) -> Floats:
        """Zero outside the Baltic, whose rivers carry salts of their own."""
        if not np.any(self.lat > 50):
            return np.array(0.0)
        return np.nan_to_num(gsw.SA_from_SP_Baltic(0, (self.lon + 180) % 360 - 180, self.lat))


class Water:
    """Temperature and salinity, each of shape (levels, columns), as TEOS-10 quantities.

    Each property is given for one level of some columns, by the gsw toolbox (IOC et al. 2010).

    Attributes
    ----------
    positions : Positions
    levels : ndarray of int, shape (columns,)
        The number of each column's samples, which fill it from the top.
    wet : ndarray of int
        The columns that have any.
    """

    def __init__(
        self,
        positions: Positions,
        temperature: Values,
        salinity: Values,
        levels: Indices,
        kind: str,
        is_absolute: bool,
    ) -> None:
        self.positions, self.levels = positions, levels
        self.wet = np.flatnonzero(levels)
        self._temperature, self._salinity = temperature, salinity
        self._kind, self._is_absolute = kind, is_absolute

    def practical_salinity(self, level: int, columns: Indices) -> Floats:
        """Return PSS-78 salinity."""
        salinity = self._salinity[level][columns].astype(float, copy=False)
        if not self._is_absolute:
            return salinity
        slope, intercept = self.positions.salinity_line(level, columns)
        return (salinity - intercept) / slope

    def absolute_salinity(self, level: int, columns: Indices) -> Floats:
        """Return g/kg."""
        salinity = self._salinity[level][columns].astype(float, copy=False)
        if self._is_absolute:
            return salinity
        slope, intercept = self.positions.salinity_line(level, columns)
        return salinity * slope + intercept

    def potential_temperature(self, level: int, columns: Indices) -> Floats:
        """Return degrees Celsius, referred to the surface."""
        temperature = self._temperature[level][columns].astype(float, copy=False)
        if self._kind == "potential":
            return temperature
        salinity = self.absolute_salinity(level, columns)
        if self._kind == "conservative":
            return gsw.pt_from_CT(salinity, temperature)
        return gsw.pt0_from_t(salinity, temperature, self.positions.pressure(level, columns))

    def potential_temperatures(self, count: int) -> Floats:
        """Return the top `count` levels of all columns. Those below a column's end mean nothing."""
        if self._kind == "potential":
            return np.asarray(self._temperature[:count], dtype=float)
        values = np.full((count, len(self.levels)), np.nan)
        for level in range(count):
            columns = np.flatnonzero(self.levels > level)
            values[level, columns] = self.potential_temperature(level, columns)
        return values

    def at_surface(self, value_of: Callable[[int, Indices], Floats]) -> Floats:
        """Return a property at the top level of every column, and NaN where there is no water."""
        values = np.full(len(self.levels), np.nan)
        values[self.wet] = value_of(0, self.wet)
        return values

    def density(self, level: int, columns: Indices) -> Floats:
        """Return the potential density anomaly sigma0 in kg/m3."""
        return self._density(level, columns) if level else self._top_density[columns]

    def might_be_as_cold(self, goal: Floats) -> Screen:
        """Return a test that passes wherever potential temperature is at most `goal`."""
        if self._kind != "potential":
            return lambda level: True
        limit = (goal + 1e-4).astype(self._temperature.dtype)
        return lambda level: self._temperature[level] <= limit

    def might_be_as_dense(self, goal: Floats) -> Screen:
        """Return a test that passes wherever sigma0 is at least `goal`, without evaluating it.

        In the mixed layer, temperature and salinity are too near those of the top level for that.
        """
        if self._kind == "in_situ":
            return lambda level: True
        heat, salt = self._temperature, self._salinity
        needed = (goal - self._top_density - MOST_FROM_ANOMALY).astype(heat.dtype)
        return lambda level: (
            MOST_PER_DEGREE * np.abs(heat[level] - heat[0])
            + MOST_PER_SALINITY * np.abs(salt[level] - salt[0])
            >= needed
        )

    @cached_property
    def _top_density(self) -> Floats:
        return self.at_surface(self._density)

    def _density(self, level: int, columns: Indices) -> Floats:
        salinity = self.absolute_salinity(level, columns)
        if self._kind == "conservative":
            return gsw.sigma0(salinity, self._temperature[level][columns].astype(float, copy=False))
        return density(salinity, self.potential_temperature(level, columns))


def density(absolute_salinity: Floats, potential_temperature: Floats) -> Floats:
    """Return sigma0 in kg/m3, from g/kg and degrees Celsius."""
    return gsw.sigma0(absolute_salinity, gsw.CT_from_pt(absolute_salinity, potential_temperature))
