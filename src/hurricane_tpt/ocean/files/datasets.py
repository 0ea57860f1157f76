"""A user's data set, in any layout, as profiles; and their results in that layout."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.ocean.files import casts, quality, recognise
from hurricane_tpt.ocean.files.vertical import vertical
from hurricane_tpt.ocean.profiles import Place, Profiles, Samples


@dataclass(frozen=True)
class Source:
    """The profiles of a data set, and an array whose layout their results take."""

    profiles: Profiles
    frame: xr.DataArray
    is_grid: bool
    flagged_samples: int

    @classmethod
    def read(
        cls,
        dataset: xr.Dataset,
        temperature_kind: str | None,
        temperature_variable: str | None,
        salinity_variable: str | None,
        needs_salinity: bool = True,
    ) -> Self:
        """Recognise the casts, the variables, their units and their vertical axis."""
        if not isinstance(dataset, xr.Dataset):
            raise InputError(f"give an xarray.Dataset, not {type(dataset).__name__}")
        if any(recognise.is_packed(variable) for variable in dataset.variables.values()):
            dataset = xr.decode_cf(dataset, decode_times=False, decode_timedelta=False)
        names = [_field(dataset, "temperature", temperature_variable).name]
        if needs_salinity or salinity_variable or _has_salinity(dataset):
            names.append(_field(dataset, "salinity", salinity_variable).name)
        dataset = casts.split_into_casts(dataset, dataset[names[0]])
        dataset, flagged = quality.with_corrections(dataset, names)
        temperature = dataset[names[0]]
        if len(names) == 2:
            salinity = _field(dataset, "salinity", str(names[1]))
        else:
            salinity = xr.full_like(temperature, np.nan, float).drop_attrs().rename("salinity")
        levels = vertical(dataset, temperature)
        down = levels.dimension
        if down not in salinity.dims or not set(salinity.dims) <= set(temperature.dims):
            raise InputError(
                f"{temperature.name} {temperature.dims} and {salinity.name} {salinity.dims} are "
                "not on one grid; interpolate one to the other"
            )
        frame = temperature.isel({down: 0}, drop=True)
        sizes = {down: temperature.sizes[down], **frame.sizes}
        axes = [recognise.find_axis(dataset, temperature, role) for role in ("lat", "lon")]
        across = {d for axis in axes if axis is not None for d in axis.dims} - {down}
        is_grid = len(across) == 2 and levels.values.ndim == 1

        def as_columns(array: xr.DataArray) -> NDArray[Any]:
            return array.variable.set_dims(sizes).values.reshape(sizes[down], -1)

        def position(axis: xr.DataArray | None) -> Floats:
            if axis is None:
                return np.full(frame.size, np.nan)
            axis = axis.median([down]) if down in axis.dims else axis
            return axis.variable.set_dims(dict(frame.sizes)).values.astype(float).ravel()

        depth = levels.values.values if levels.values.ndim == 1 else as_columns(levels.values)
        profiles = Profiles.checked(
            Place(depth, levels.is_pressure, position(axes[0]), position(axes[1])),
            Samples(as_columns(temperature), temperature),
            Samples(as_columns(salinity), salinity),
            temperature_kind,
            is_grid,
        )
        if profiles.impossible_samples:
            warn(
                f"left out {profiles.impossible_samples:,} impossible values of temperature, "
                "salinity or depth"
            )
        if profiles.depth.ndim > 1 or frame.size == 1:
            casts.question_dives(profiles.depth.reshape(sizes[down], -1), temperature)
        return cls(profiles, frame, is_grid, flagged)

    def results(
        self, values: dict[str, Floats], fields: dict[str, dict[str, str]], about: dict[str, Any]
    ) -> xr.Dataset:
        """Lay out arrays that have an entry a column; `fields` holds their attributes."""
        dims, shape = self.frame.dims, self.frame.shape
        variables = {name: (dims, values[name].reshape(shape), fields[name]) for name in fields}
        reading = {
            "temperature_kind": self.profiles.temperature_kind,
            "flagged_samples": self.flagged_samples,
            "impossible_samples": self.profiles.impossible_samples,
        }
        return xr.Dataset(variables, self.frame.coords, about | reading)


def _has_salinity(dataset: xr.Dataset) -> bool:
    return recognise.find_field(dataset, "salinity") is not None


def _field(dataset: xr.Dataset, role: str, name: str | None) -> xr.DataArray:
    field = recognise.find_field(dataset, role, name)
    if field is None:
        raise recognise.missing_field(role, name, dataset.data_vars)
    return field
