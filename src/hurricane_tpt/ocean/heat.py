"""Surface temperature, depth of the 26 C isotherm, heat potential and the mean of the top 100 m."""

from typing import Any

import numpy as np
import xarray as xr

from hurricane_tpt.arrays import Floats
from hurricane_tpt.ocean.files.datasets import Source
from hurricane_tpt.ocean.profiles import Profiles
from hurricane_tpt.ocean.seawater import Water

WARM_C = 26.0  # Leipper and Volgenau (1972)
MIXING_DEPTH_M = 100.0  # Price (2009)
KJ_CM2_PER_DEGREE_METRE = 0.41  # rho c_p = 4.1e6 J/m3/K
FIELDS = {
    "sst": {"long_name": "potential temperature of the top level", "units": "degC"},
    "d26": {"long_name": "depth of the 26 C isotherm", "units": "m"},
    "tchp": {"long_name": "tropical cyclone heat potential", "units": "kJ cm-2"},
    "t100": {"long_name": "mean potential temperature of the top 100 m", "units": "degC"},
}


def upper_ocean_heat(
    dataset: xr.Dataset,
    *,
    temperature_kind: str | None = None,
    temperature_variable: str | None = None,
    salinity_variable: str | None = None,
    ends_at_floor: bool | None = None,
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
    source = Source.read(
        dataset, temperature_kind, temperature_variable, salinity_variable, needs_salinity=False
    )
    ends_at_floor = source.is_grid if ends_at_floor is None else ends_at_floor
    values, counts = measure(source.profiles, ends_at_floor)
    return source.results(values, FIELDS, counts)


def measure(profiles: Profiles, ends_at_floor: bool) -> tuple[dict[str, Floats], dict[str, Any]]:
    """Return each of `FIELDS` for every column, and counts of the columns."""
    water = profiles.water(needs_salinity=False)
    sst, d26, warmth, top_sum = _down_to_the_last_sample(water)

    # What is still open there goes on to the sea floor, or is unknown.
    wet = water.wet
    last_depth = water.positions.depth_at(water.levels[wet] - 1, wet)
    is_open = np.isnan(d26[wet]) | (last_depth < MIXING_DEPTH_M)
    short, last_depth = wet[is_open], last_depth[is_open]
    floor = _sea_floor(profiles, short, last_depth) if ends_at_floor else last_depth * np.nan
    last_temperature = water.last_potential_temperature(short)
    warmth[short] += np.where(
        np.isnan(d26[short]), (last_temperature - WARM_C) * (floor - last_depth), 0
    )
    mixed_to = np.full(len(sst), MIXING_DEPTH_M)
    mixed_to[short] = np.where(last_depth < MIXING_DEPTH_M, floor, np.inf).clip(max=MIXING_DEPTH_M)
    top_sum[short] += last_temperature * np.maximum(mixed_to[short] - last_depth, 0)

    tchp = KJ_CM2_PER_DEGREE_METRE * warmth
    values = {"sst": sst, "d26": d26, "tchp": tchp, "t100": top_sum / mixed_to}
    counts = {f"columns_without_{name}": int(np.isnan(values[name][wet]).sum()) for name in FIELDS}
    del counts["columns_without_sst"]
    return values, {"wet_columns": len(wet), **counts}


def _down_to_the_last_sample(water: Water) -> tuple[Floats, Floats, Floats, Floats]:
    """Return SST, D26, the integral of T - 26 down to D26, and that of T down to 100 m.

    Each layer between two samples adds a trapezoid, in the columns that still need it.
    """
    sst, d26, warmth, top_sum = np.full((4, len(water.levels)), np.nan)
    columns = water.wet
    sst[columns] = water.potential_temperature(0, columns)
    d26[sst <= WARM_C] = warmth[columns] = top_sum[columns] = 0
    upper_depth, upper = np.zeros(len(columns)), sst[columns]
    for level in range(water.levels.max(initial=0)):
        is_warm = np.isnan(d26[columns])
        needed = (water.levels[columns] > level) & (is_warm | (upper_depth < MIXING_DEPTH_M))
        if not needed.all():
            columns, upper_depth, upper, is_warm = (
                x[needed] for x in (columns, upper_depth, upper, is_warm)
            )
        if not len(columns):
            break
        lower = water.potential_temperature(level, columns)
        thickness = np.maximum(water.positions.depth_at(level, columns) - upper_depth, 0)

        counted = np.clip(MIXING_DEPTH_M - upper_depth, 0, thickness)
        share = counted / np.maximum(thickness, np.finfo(float).tiny)
        top_sum[columns] += counted * (upper + share * (lower - upper) / 2)

        added = is_warm * thickness * ((upper + lower) / 2 - WARM_C)
        crosses = np.flatnonzero(is_warm & (lower <= WARM_C))
        excess = upper[crosses] - WARM_C
        warm_part = thickness[crosses] * excess / (upper[crosses] - lower[crosses])
        d26[columns[crosses]] = upper_depth[crosses] + warm_part
        added[crosses] = warm_part * excess / 2
        warmth[columns] += added
        upper_depth, upper = upper_depth + thickness, lower
    return sst, d26, warmth, top_sum


def _sea_floor(profiles: Profiles, columns: Any, last_depth: Floats) -> Floats:
    """Return the depth halfway to the next level, or NaN where the data set has none."""
    levels = profiles.depth[:, None] if profiles.depth.ndim == 1 else profiles.depth[:, columns]
    next_level = np.fmin.reduce(np.where(levels > last_depth, levels, np.nan), axis=0)
    return (last_depth + next_level) / 2
