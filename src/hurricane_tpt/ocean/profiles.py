"""A data set of any layout as columns of water, in standard units and in order of depth."""

from dataclasses import dataclass
from typing import Any, Self

import gsw
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from hurricane_tpt.errors import InputError
from hurricane_tpt.ocean import recognise
from hurricane_tpt.ocean.arrays import Floats
from hurricane_tpt.ocean.seawater import Positions, Water

DEEPEST_START_M = 25  # a profile that begins below this has missed the surface layer
USUAL_SALINITY = 35.0  # stands in where salinity serves only to convert a temperature


@dataclass(frozen=True)
class Profiles:
    """Temperature and salinity of shape (levels, columns), NaN where missing.

    `depth` has that shape or (levels,), and is in metres. `lat` and `lon` have an entry a column.
    """

    depth: Floats
    lat: Floats
    lon: Floats
    temperature: NDArray[Any]
    salinity: NDArray[Any]
    temperature_kind: str
    is_absolute_salinity: bool

    def water(self, needs_salinity: bool = True) -> Water:
        """Return the usable samples, with the gaps in each column closed."""
        depth, heat, salt = self.depth, self.temperature, self.salinity
        # Models write a salinity of 0 on land.
        valid = (salt > 0 if needs_salinity else ~(salt <= 0)) & ~np.isnan(heat)
        if not needs_salinity and self.temperature_kind != "potential":
            salt = np.where(np.isnan(salt), USUAL_SALINITY, salt)
        if depth.ndim > 1 or not np.all(np.diff(depth) > 0) or np.any(valid[1:] > valid[:-1]):
            depth = np.where(valid, depth.reshape(len(depth), -1), np.nan)
            order = np.argsort(depth, axis=0, kind="stable")  # closes the gaps: NaN sorts last
            depth, heat, salt = (np.take_along_axis(x, order, axis=0) for x in (depth, heat, salt))
            valid, positions = ~np.isnan(depth), Positions(depth, self.lat, self.lon)
        else:
            positions = Positions.shared(depth, self.lat, self.lon)
        levels = valid.view(np.uint8).sum(axis=0, dtype=np.min_scalar_type(len(valid)))
        levels *= positions.depth[0] <= DEEPEST_START_M
        return Water(
            positions, heat, salt, levels, self.temperature_kind, self.is_absolute_salinity
        )


@dataclass(frozen=True)
class Source:
    """The profiles of a data set, and an array whose layout their results take."""

    profiles: Profiles
    frame: xr.DataArray
    is_grid: bool

    @classmethod
    def read(
        cls,
        dataset: xr.Dataset,
        temperature_kind: str | None,
        temperature_variable: str | None,
        salinity_variable: str | None,
        needs_salinity: bool = True,
    ) -> Self:
        """Recognise the variables, their units and their vertical axis."""
        if not isinstance(dataset, xr.Dataset):
            raise InputError(f"give an xarray.Dataset, not {type(dataset).__name__}")
        dataset = recognise.with_argo_corrections(dataset)
        temperature = _field(dataset, "temperature", temperature_variable)
        if needs_salinity or salinity_variable or _has_salinity(dataset):
            salinity = _field(dataset, "salinity", salinity_variable)
        else:
            salinity = xr.full_like(temperature, np.nan, float).drop_attrs().rename("salinity")
        kind = recognise.temperature_kind(temperature, temperature_kind)
        vertical, down, is_pressure = recognise.vertical(dataset, temperature)
        if down not in salinity.dims or not set(salinity.dims) <= set(temperature.dims):
            raise InputError(
                f"{temperature.name} {temperature.dims} and {salinity.name} {salinity.dims} are "
                "not on one grid; interpolate one to the other"
            )
        frame = temperature.isel({down: 0}, drop=True)
        sizes = {down: temperature.sizes[down], **frame.sizes}
        axes = [recognise.find_axis(dataset, temperature, role) for role in ("lat", "lon")]

        def as_columns(array: xr.DataArray) -> NDArray[Any]:
            return array.variable.set_dims(sizes).values.reshape(sizes[down], -1)

        def position(axis: xr.DataArray | None) -> Floats:
            if axis is None:
                return np.full(frame.size, np.nan)
            axis = axis.median([down]) if down in axis.dims else axis
            return axis.variable.set_dims(dict(frame.sizes)).values.astype(float).ravel()

        lat, lon = map(position, axes)
        lat = np.where(np.abs(lat) <= 90, lat, np.nan)
        depth = vertical.values if vertical.ndim == 1 and not is_pressure else as_columns(vertical)
        if is_pressure:
            depth = -gsw.z_from_p(np.maximum(depth, 0), np.nan_to_num(lat))
        heat = recognise.in_standard_units(as_columns(temperature), temperature, "temperature")
        salt = recognise.in_standard_units(as_columns(salinity), salinity, "salinity")
        if depth.ndim == 1 and depth[0] > depth[-1]:
            depth, heat, salt = depth[::-1], heat[::-1], salt[::-1]
        across = {name for axis in axes if axis is not None for name in axis.dims} - {down}
        is_absolute = recognise.is_absolute_salinity(salinity)
        profiles = Profiles(depth, lat, lon, heat, salt, kind, is_absolute)
        return cls(profiles, frame, is_grid=len(across) == 2 and vertical.ndim == 1)

    def results(
        self, values: dict[str, Floats], fields: dict[str, dict[str, str]], about: dict[str, Any]
    ) -> xr.Dataset:
        """Lay out arrays that have an entry a column; `fields` holds their attributes."""
        dims, shape = self.frame.dims, self.frame.shape
        variables = {name: (dims, values[name].reshape(shape), fields[name]) for name in fields}
        return xr.Dataset(variables, self.frame.coords, about)


def _has_salinity(dataset: xr.Dataset) -> bool:
    return recognise.find_field(dataset, "salinity") is not None


def _field(dataset: xr.Dataset, role: str, name: str | None) -> xr.DataArray:
    field = recognise.find_field(dataset, role, name)
    if field is None:
        raise recognise.missing_field(role, name, dataset.data_vars)
    return field
