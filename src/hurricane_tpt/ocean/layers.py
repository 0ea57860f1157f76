"""Isothermal layer depth, mixed layer depth, barrier layer thickness and surface salinity."""

from dataclasses import dataclass
from typing import Any

import gsw
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from hurricane_tpt.errors import InputError
from hurricane_tpt.ocean import recognise
from hurricane_tpt.ocean.arrays import Floats
from hurricane_tpt.ocean.seawater import Positions, Water, density
from hurricane_tpt.ocean.sweep import Sweep

DEEPEST_START_M = 25  # a profile that begins below this has missed the surface layer
FIELDS = {
    "ild": {"long_name": "isothermal layer depth", "units": "m"},
    "mld": {"long_name": "mixed layer depth", "units": "m"},
    "blt": {"long_name": "barrier layer thickness, ILD - MLD", "units": "m"},
    "sss": {"long_name": "practical salinity of the top level", "units": "1"},
}


@dataclass(frozen=True)
class _Criteria:
    reference_depth_m: float
    temperature_drop_c: float
    density_reference_depth_m: float  # 0 means the top level
    density_rise_kg_m3: float | None  # None means what the temperature drop would cause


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
) -> xr.Dataset:
    """Compute the layers of the upper ocean from temperature and salinity.

    Parameters
    ----------
    dataset : xarray.Dataset
        A grid, a set of profiles or one profile. Names, units and order are recognised.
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

    Returns
    -------
    xarray.Dataset
        ``ild``, ``mld`` and ``blt = ild - mld`` in metres, and ``sss``, over every dimension but
        the vertical. Depths are the shallowest crossings, interpolated linearly. They are NaN on
        land, for a profile that begins below 25 m, and where nothing crosses above the last level;
        the attributes count the columns.
    """
    rule = _criteria(criteria, reference_depth_m, temperature_drop_c, density_rise_kg_m3)
    if not isinstance(dataset, xr.Dataset):
        raise InputError(f"layer_depths takes an xarray.Dataset, not {type(dataset).__name__}")
    dataset = recognise.with_argo_corrections(dataset)
    temperature = _field(dataset, "temperature", temperature_variable)
    salinity = _field(dataset, "salinity", salinity_variable)
    kind = recognise.temperature_kind(temperature, temperature_kind)
    water, frame = _columns(dataset, temperature, salinity, kind)

    wet, levels = water.wet, water.levels
    sss = np.full(len(levels), np.nan)
    sss[wet] = water.practical_salinity(0, wet)
    thermal = Sweep(water.positions, levels, rule.reference_depth_m)
    ild = thermal.first_rise(
        lambda level, columns: -water.potential_temperature(level, columns),
        rule.temperature_drop_c,
        lambda goal: water.might_be_as_cold(-goal),
    )
    rise: Any = rule.density_rise_kg_m3
    if rise is None:
        salt = thermal.at_reference(water.absolute_salinity)
        heat = thermal.at_reference(water.potential_temperature)
        rise = density(salt, heat - rule.temperature_drop_c) - density(salt, heat)
    mixed = Sweep(water.positions, levels, rule.density_reference_depth_m)
    mld = mixed.first_rise(water.density, rise, water.might_be_as_dense)

    values = {"ild": ild, "mld": mld, "blt": ild - mld, "sss": sss}
    return xr.Dataset(
        {name: (frame.dims, values[name].reshape(frame.shape), FIELDS[name]) for name in FIELDS},
        coords=frame.coords,
        attrs={
            "criteria": criteria,
            **{name: value for name, value in vars(rule).items() if value is not None},
            "temperature_kind": kind,
            "wet_columns": len(wet),
            "columns_without_surface_water": len(levels) - len(wet),
            "columns_without_ild": int(np.isnan(ild[wet]).sum()),
            "columns_without_mld": int(np.isnan(mld[wet]).sum()),
        },
    )


def _criteria(
    name: str, reference: float | None, drop: float | None, rise: float | None
) -> _Criteria:
    if (reference or 0) < 0 or any(x is not None and not x > 0 for x in (drop, rise)):
        raise InputError(
            "temperature_drop_c and density_rise_kg_m3 must be above 0, and reference_depth_m "
            f"at least 0; they are {drop}, {rise} and {reference}"
        )
    if name == "paper":
        return _Criteria(5.0 if reference is None else reference, drop or 0.5, 0.0, rise or 0.125)
    if name == "de_boyer_montegut":
        reference = 10.0 if reference is None else reference
        return _Criteria(reference, drop or 0.2, reference, rise)
    raise InputError(f"criteria must be paper or de_boyer_montegut, not {name!r}")


def _field(dataset: xr.Dataset, role: str, name: str | None) -> xr.DataArray:
    field = recognise.find_field(dataset, role, name)
    if field is None:
        raise recognise.missing_field(role, name, dataset.data_vars)
    return field


def _columns(
    dataset: xr.Dataset, temperature: xr.DataArray, salinity: xr.DataArray, kind: str
) -> tuple[Water, xr.DataArray]:
    """Return the water as (levels, columns), and an array with the columns' layout."""
    vertical, down, is_pressure = recognise.vertical(dataset, temperature)
    if down not in salinity.dims or not set(salinity.dims) <= set(temperature.dims):
        raise InputError(
            f"{temperature.name} {temperature.dims} and {salinity.name} {salinity.dims} are not on "
            "one grid; interpolate one to the other"
        )
    frame = temperature.isel({down: 0}, drop=True)
    sizes = {down: temperature.sizes[down], **frame.sizes}

    def as_columns(array: xr.DataArray) -> NDArray[Any]:
        return array.variable.set_dims(sizes).values.reshape(sizes[down], -1)

    def position(role: str) -> Floats:
        axis = recognise.find_axis(dataset, temperature, role)
        if axis is None:
            return np.full(frame.size, np.nan)
        axis = axis.median([down]) if down in axis.dims else axis
        return axis.variable.set_dims(dict(frame.sizes)).values.astype(float).ravel()

    lat, lon = position("lat"), position("lon")
    lat = np.where(np.abs(lat) <= 90, lat, np.nan)
    depth = vertical.values if vertical.ndim == 1 and not is_pressure else as_columns(vertical)
    if is_pressure:
        depth = -gsw.z_from_p(np.maximum(depth, 0), np.nan_to_num(lat))
    heat = recognise.in_standard_units(as_columns(temperature), temperature, "temperature")
    salt = recognise.in_standard_units(as_columns(salinity), salinity, "salinity")
    if depth.ndim == 1 and depth[0] > depth[-1]:
        depth, heat, salt = depth[::-1], heat[::-1], salt[::-1]

    valid = (salt > 0) & ~np.isnan(heat)  # models write a salinity of 0 on land
    if depth.ndim > 1 or not np.all(np.diff(depth) > 0) or np.any(valid[1:] > valid[:-1]):
        depth = np.where(valid, depth.reshape(len(depth), -1), np.nan)
        order = np.argsort(depth, axis=0, kind="stable")  # closes the gaps: NaN sorts last
        depth, heat, salt = (np.take_along_axis(x, order, axis=0) for x in (depth, heat, salt))
        valid, positions = ~np.isnan(depth), Positions(depth, lat, lon)
    else:
        positions = Positions.shared(depth, lat, lon)
    levels = valid.view(np.uint8).sum(axis=0, dtype=np.min_scalar_type(len(valid)))
    levels *= positions.depth[0] <= DEEPEST_START_M
    return Water(
        positions, heat, salt, levels, kind, recognise.is_absolute_salinity(salinity)
    ), frame
