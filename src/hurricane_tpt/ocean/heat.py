"""Surface temperature, depth of the 26 C isotherm, heat potential and the mean of the top 100 m."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from hurricane_tpt.arrays import Floats, Indices
from hurricane_tpt.ocean.files.datasets import Source
from hurricane_tpt.ocean.profiles import Profiles, count_columns
from hurricane_tpt.ocean.seawater import Water
from hurricane_tpt.ocean.sweep import Sweep
from hurricane_tpt.variables import field_attributes

WARM_C = 26.0  # Leipper and Volgenau (1972)
MIXING_DEPTH_M = 100.0  # Price (2009)
KJ_CM2_PER_DEGREE_METRE = 0.41  # rho c_p = 4.1e6 J/m3/K


def upper_ocean_heat(
    dataset: xr.Dataset,
    *,
    temperature_kind: str | None = None,
    temperature_variable: str | None = None,
    salinity_variable: str | None = None,
    ends_at_floor: bool | None = None,
    missing_values: Sequence[float] | None = None,
) -> xr.Dataset:
    """Compute how much heat the upper ocean holds for a storm.

    Parameters
    ----------
    dataset : xarray.Dataset
        A grid, a set of profiles or one profile, as for `layer_depths`. Salinity is optional.
    temperature_kind : {"potential", "in_situ", "conservative"}, optional
        Needed if the data set does not say.
    temperature_variable, salinity_variable : str, optional
        Needed if the names are not recognised.
    ends_at_floor : bool, optional
        Whether a column that ends above the data set's last level has met the sea floor. By
        default that is so on a latitude-longitude grid, and not for profiles.
    missing_values : sequence of float, optional
        Codes for land, ice or no value that the data set does not declare, in its own units.

    Returns
    -------
    xarray.Dataset
        ``sst`` and ``t100`` in degrees Celsius, ``d26`` in metres and ``tchp`` in kJ/cm2, over
        every dimension but the vertical. Potential temperature is linear between samples, and
        constant above the first. ``d26`` is the shallowest crossing; it and ``tchp`` are 0 where
        the surface is no warmer than 26 C. The sea floor lies halfway from the last wet level to
        the next: it ends both integrals, and water that is warm down to it has no ``d26``. Any
        other profile that ends too soon for a measure gives NaN. The attributes count the columns.
    """
    names = temperature_variable, salinity_variable
    source = Source.read(dataset, temperature_kind, *names, missing_values, needs_salinity=False)
    ends_at_floor = source.is_grid if ends_at_floor is None else ends_at_floor
    values = measure(source.profiles, ends_at_floor)
    return source.results(values, field_attributes(values), count_columns(values))


def measure(profiles: Profiles, ends_at_floor: bool) -> dict[str, Floats]:
    """Return the fields of `upper_ocean_heat` for every column.

    With T the potential temperature at depth z, and H the depth of the sea floor::

        TCHP = rho c_p * integral of (T - 26) dz, from 0 to D26 or H
        T100 = mean of T, from 0 to 100 m or H

    These follow Leipper and Volgenau (1972) and Price (2009).
    """
    water = profiles.water(needs_salinity=False)
    last_depth = water.positions.depth_at(water.levels - 1, np.arange(len(water.levels)))
    last_depth = np.where(water.levels > 0, last_depth, np.nan)
    floor = _sea_floor(profiles, last_depth) if ends_at_floor else np.nan

    d26 = isotherm_depth(water, WARM_C)
    warm_to = np.where(np.isnan(d26), floor, d26)
    mixed_to = np.minimum(np.where(last_depth < MIXING_DEPTH_M, floor, last_depth), MIXING_DEPTH_M)
    of_warm_layer, of_top_layer = temperature_integrals(water, warm_to, mixed_to)
    return {
        "sst": water.at_surface(water.potential_temperature),
        "d26": d26,
        "tchp": KJ_CM2_PER_DEGREE_METRE * np.maximum(of_warm_layer - WARM_C * warm_to, 0),
        "t100": of_top_layer / mixed_to,
    }


def isotherm_depth(water: Water, temperature_c: float) -> Floats:
    """Return the shallowest depth at which potential temperature has fallen to a value.

    Temperature is linear between levels.

    Returns
    -------
    numpy.ndarray, shape (columns,)
        Metres. It is 0 where the surface is no warmer, and NaN on land and where the column is
        warmer down to its end.
    """
    sweep = Sweep(water.positions, water.levels, reference_m=0)
    excess = sweep.at_reference(water.potential_temperature) - temperature_c
    depth = sweep.first_rise(
        lambda level, columns: -water.potential_temperature(level, columns),
        excess,
        lambda goal: water.might_be_as_cold(-goal),
    )
    return np.where(excess <= 0, 0, depth)


def temperature_integrals(water: Water, *bottoms: Floats) -> list[Floats]:
    """Integrate potential temperature from the surface down to given depths.

    Temperature is linear between levels, and constant above the first and below the last.

    Parameters
    ----------
    water : Water
    *bottoms : numpy.ndarray, shape (columns,)
        Depths in metres; NaN where there is no water, or no value is wanted.

    Returns
    -------
    list of numpy.ndarray, shape (columns,)
        In degrees Celsius times metres, for each of `bottoms`.
    """
    depth = np.maximum(water.positions.depth, 0).reshape(len(water.positions.depth), -1)
    last = np.maximum(water.levels - 1, 0)
    levels_above = [np.clip(_levels_down_to(depth, bottom) - 1, 0, last) for bottom in bottoms]
    count = min(int(np.max(levels_above, initial=0)) + 2, len(depth))
    temperature = water.potential_temperatures(count)

    down_to_level = np.empty(temperature.shape)
    down_to_level[0] = depth[0] * temperature[0]
    for k in range(1, count):
        trapezoid = (depth[k] - depth[k - 1]) / 2 * (temperature[k] + temperature[k - 1])
        down_to_level[k] = down_to_level[k - 1] + trapezoid

    def at(levels: Indices, values: Floats) -> Floats:
        """Take one level of each column."""
        return np.take_along_axis(values, levels[None], axis=0)[0]

    integrals = []
    for bottom, above in zip(bottoms, levels_above, strict=True):
        below = np.minimum(above + 1, last)
        top, upper, lower = at(above, depth), at(above, temperature), at(below, temperature)
        rest, thickness = bottom - top, at(below, depth) - top
        share = np.maximum(rest, 0) / np.where(thickness > 0, thickness, np.inf)
        integrals.append(at(above, down_to_level) + rest * (upper + share * (lower - upper) / 2))
    return integrals


def _levels_down_to(depth: Floats, bottom: Floats) -> Indices:
    """Count each column's levels that are no deeper than its bottom."""
    if depth.shape[1] == 1:  # the columns share their levels
        return np.searchsorted(depth[:, 0], np.nan_to_num(bottom), side="right")
    return np.sum(depth <= bottom, axis=0)


def _sea_floor(profiles: Profiles, last_depth: Floats) -> Floats:
    """Return the depth halfway to the next level, or NaN where the data set has none."""
    if profiles.depth.ndim == 1:
        levels = np.append(np.sort(profiles.depth), [np.nan, np.nan])
        next_level = levels[np.searchsorted(levels[:-1], last_depth, side="right")]
    else:
        deeper = np.where(profiles.depth > last_depth, profiles.depth, np.nan)
        next_level = np.fmin.reduce(deeper, axis=0)
    return (last_depth + next_level) / 2
