"""Isothermal layer depth, mixed layer depth, barrier layer thickness and surface salinity."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import xarray as xr

from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import InputError
from hurricane_tpt.ocean.files.datasets import Source
from hurricane_tpt.ocean.profiles import Profiles, count_columns
from hurricane_tpt.ocean.seawater import Water, density
from hurricane_tpt.ocean.sweep import Sweep
from hurricane_tpt.variables import field_attributes


@dataclass(frozen=True)
class Criteria:
    """What ends the isothermal layer and the mixed layer; `layer_depths` describes the choices."""

    criteria: str
    reference_depth_m: float
    temperature_drop_c: float
    density_reference_depth_m: float  # 0 means the top level
    density_rise_kg_m3: float | None  # None means what the temperature drop would cause

    @classmethod
    def chosen(
        cls,
        criteria: str = "paper",
        reference_depth_m: float | None = None,
        temperature_drop_c: float | None = None,
        density_rise_kg_m3: float | None = None,
    ) -> Self:
        """Take the named criteria, with any of their numbers replaced."""
        reference, drop, rise = reference_depth_m, temperature_drop_c, density_rise_kg_m3
        if (reference or 0) < 0 or any(x is not None and not x > 0 for x in (drop, rise)):
            raise InputError(
                "temperature_drop_c and density_rise_kg_m3 must be above 0, and reference_depth_m "
                f"at least 0; they are {drop}, {rise} and {reference}"
            )
        if criteria == "paper":
            reference = 5.0 if reference is None else reference
            return cls(criteria, reference, drop or 0.5, 0.0, rise or 0.125)
        if criteria == "de_boyer_montegut":
            reference = 10.0 if reference is None else reference
            return cls(criteria, reference, drop or 0.2, reference, rise)
        raise InputError(f"criteria must be paper or de_boyer_montegut, not {criteria!r}")

    def attributes(self) -> dict[str, str | float]:
        """Return the criteria as netCDF attributes."""
        return {name: value for name, value in vars(self).items() if value is not None}


def layer_depths(
    dataset: xr.Dataset,
    *,
    temperature_kind: str | None = None,
    temperature_variable: str | None = None,
    salinity_variable: str | None = None,
    criteria: str = "paper",
    reference_depth_m: float | None = None,
    temperature_drop_c: float | None = None,
    density_rise_kg_m3: float | None = None,
    missing_values: Sequence[float] | None = None,
) -> xr.Dataset:
    """Compute the layers of the upper ocean from temperature and salinity.

    Parameters
    ----------
    dataset : xarray.Dataset
        A grid, a set of profiles or one profile. Names, units and order are recognised. A list of
        points is split into casts, and quality flags and Argo's adjusted values count.
    temperature_kind : {"potential", "in_situ", "conservative"}, optional
        Needed if the data set does not say.
    temperature_variable, salinity_variable : str, optional
        Needed if the names are not recognised.
    criteria : {"paper", "de_boyer_montegut"}
        The paper's: 0.5 C colder than at 5 m, and 0.125 kg/m3 denser than the top level.
        De Boyer Montegut's: 0.2 C colder than at 10 m, and as much denser than at 10 m as that
        cooling would make the water.
    reference_depth_m, temperature_drop_c, density_rise_kg_m3 : float, optional
        Replace those numbers.
    missing_values : sequence of float, optional
        Codes for land, ice or no value that the data set does not declare, in its own units.

    Returns
    -------
    xarray.Dataset
        ``ild``, ``mld`` and ``blt = ild - mld`` in metres, and ``sss``, over every dimension but
        the vertical. Depths are the shallowest crossings, interpolated linearly. They are NaN on
        land, for a profile that begins below 25 m, and where nothing crosses above the last level;
        the attributes count the columns.
    """
    rule = Criteria.chosen(criteria, reference_depth_m, temperature_drop_c, density_rise_kg_m3)
    names = temperature_variable, salinity_variable
    source = Source.read(dataset, temperature_kind, *names, missing_values)
    values = measure(source.profiles, rule)
    about = {**rule.attributes(), **count_columns(values)}
    return source.results(values, field_attributes(values), about)


def measure(profiles: Profiles, rule: Criteria) -> dict[str, Floats]:
    """Return the fields of `layer_depths` for every column; without salinity, only ILD."""
    water = profiles.water(needs_salinity=profiles.has_salinity)
    ild = isothermal_layer_depth(water, rule)
    if not profiles.has_salinity:
        return {"ild": ild}
    mld = mixed_layer_depth(water, rule)
    sss = water.at_surface(water.practical_salinity)
    return {"ild": ild, "mld": mld, "blt": ild - mld, "sss": sss}


def isothermal_layer_depth(water: Water, rule: Criteria) -> Floats:
    """Return the shallowest depth at which the water is colder than at the reference depth.

    That is the least z below z_ref with ``theta(z) = theta(z_ref) - temperature_drop_c``, where
    potential temperature theta is linear between levels (de Boyer Montegut et al. 2007).

    Returns
    -------
    numpy.ndarray, shape (columns,)
        Metres; NaN on land, and where the column ends first.
    """
    return Sweep(water.positions, water.levels, rule.reference_depth_m).first_rise(
        lambda level, columns: -water.potential_temperature(level, columns),
        rule.temperature_drop_c,
        lambda goal: water.might_be_as_cold(-goal),
    )


def mixed_layer_depth(water: Water, rule: Criteria) -> Floats:
    """Return the shallowest depth at which the water is denser than at the reference depth.

    That is the least z below z_ref with ``sigma0(z) = sigma0(z_ref) + rise``, where the potential
    density sigma0 of TEOS-10 is linear between levels. The rise is `density_rise_kg_m3`, or else
    ``sigma0(S, theta - temperature_drop_c) - sigma0(S, theta)`` for the water at the reference
    depth (de Boyer Montegut et al. 2007).

    Returns
    -------
    numpy.ndarray, shape (columns,)
        Metres; NaN on land, and where the column ends first.
    """
    sweep = Sweep(water.positions, water.levels, rule.density_reference_depth_m)
    rise: float | Floats | None = rule.density_rise_kg_m3
    if rise is None:
        salt = sweep.at_reference(water.absolute_salinity)
        heat = sweep.at_reference(water.potential_temperature)
        rise = density(salt, heat - rule.temperature_drop_c) - density(salt, heat)
    return sweep.first_rise(water.density, rise, water.might_be_as_dense)
