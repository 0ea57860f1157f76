"""A user's data set, in any layout, as profiles; and their results in that layout."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr

from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.ocean.files import casts, codes, quality, recognise
from hurricane_tpt.ocean.files.units import described
from hurricane_tpt.ocean.files.vertical import vertical
from hurricane_tpt.ocean.profiles import Coordinates, Profiles, Samples
from hurricane_tpt.ocean.seawater import Values


@dataclass(frozen=True)
class Source:
    """The profiles of a data set.

    Attributes
    ----------
    profiles : Profiles
    frame : xarray.DataArray
        One level of the temperature, whose layout the results take.
    is_grid : bool
        Whether the profiles are the columns of a grid, and not casts.
    flagged_samples : int
        How many values were left out for their quality flags, or as codes for no value.
    reading : dict of str
        How the temperature, the salinity and the vertical axis were read.
    """

    profiles: Profiles
    frame: xr.DataArray
    is_grid: bool
    flagged_samples: int
    reading: dict[str, str]

    @classmethod
    def read(
        cls,
        dataset: xr.Dataset,
        temperature_kind: str | None,
        temperature_variable: str | None,
        salinity_variable: str | None,
        missing_values: Sequence[float] | None = None,
        needs_salinity: bool = True,
    ) -> Self:
        """Recognise the casts, the variables, their units and their vertical axis."""
        dataset = _unpacked(dataset)
        names = {
            "temperature": _name(dataset, "temperature", temperature_variable, temperature_kind)
        }
        if needs_salinity or salinity_variable or _has_salinity(dataset):
            names["salinity"] = _name(dataset, "salinity", salinity_variable)
        dataset = casts.split_into_casts(dataset, dataset[names["temperature"]])
        dataset, flagged = quality.with_corrections(dataset, names.values())
        temperature = dataset[names["temperature"]]
        salinity = dataset.get(names["salinity"]) if "salinity" in names else None

        levels = vertical(dataset, temperature)
        down = levels.dimension
        if "salinity" in names and (
            salinity is None or not {down} <= set(salinity.dims) <= set(temperature.dims)
        ):
            raise InputError(
                f"{names['salinity']} is not on the levels and places of {temperature.name} "
                f"{temperature.dims}; interpolate one to the other"
            )
        frame = temperature.isel({down: 0}, drop=True)
        sizes = {down: temperature.sizes[down], **frame.sizes}
        axes = [recognise.find_axis(dataset, temperature, role) for role in ("lat", "lon")]
        across = {d for axis in axes if axis is not None for d in axis.dims} - {down}
        is_grid = len(across) == 2 and levels.values.ndim == 1

        def as_columns(array: xr.DataArray) -> Values:
            return array.variable.set_dims(sizes).values.reshape(sizes[down], -1)

        def position(axis: xr.DataArray | None) -> Floats:
            if axis is None:
                return np.full(frame.size, np.nan)
            axis = axis.median([down]) if down in axis.dims else axis
            return axis.variable.set_dims(dict(frame.sizes)).values.astype(float).ravel()

        depth = levels.values.values if levels.values.ndim == 1 else as_columns(levels.values)
        profiles = Profiles.checked(
            Coordinates(
                depth.astype(float, copy=False),
                levels.is_pressure,
                position(axes[0]),
                position(axes[1]),
            ),
            Samples(as_columns(temperature), temperature),
            None if salinity is None else Samples(as_columns(salinity), salinity),
            temperature_kind,
            is_grid,
            codes.checked(missing_values),
        )
        if profiles.impossible_samples:
            warn(
                f"left out {profiles.impossible_samples:,} impossible values of temperature, "
                "salinity or depth"
            )
        if depth.ndim > 1 or frame.size == 1:
            casts.question_dives(profiles.depth.reshape(sizes[down], -1), temperature)
        reading = _reading(profiles, temperature, salinity) | {"vertical axis": levels.description}
        return cls(profiles, frame, is_grid, flagged + profiles.coded_samples, reading)

    def results(
        self,
        values: Mapping[str, Floats],
        fields: Mapping[str, Mapping[str, str]],
        about: Mapping[str, object],
    ) -> xr.Dataset:
        """Lay out arrays that have an entry a column; `fields` holds their attributes."""
        dims, shape = self.frame.dims, self.frame.shape
        variables = {name: (dims, values[name].reshape(shape), fields[name]) for name in fields}
        reading = {
            "temperature_kind": self.profiles.temperature_kind,
            "flagged_samples": self.flagged_samples,
            "impossible_samples": self.profiles.impossible_samples,
        }
        return xr.Dataset(variables, self.frame.coords, {**about, **reading})


def _unpacked(dataset: xr.Dataset) -> xr.Dataset:
    """Apply scales and fill values, if the data set was opened without that."""
    if not isinstance(dataset, xr.Dataset):
        raise InputError(f"give an xarray.Dataset, not {type(dataset).__name__}")
    if any(recognise.is_packed(variable) for variable in dataset.variables.values()):
        return xr.decode_cf(dataset, decode_times=False, decode_timedelta=False)
    return dataset


def _has_salinity(dataset: xr.Dataset) -> bool:
    return recognise.find_field(dataset, "salinity") is not None


def _name(dataset: xr.Dataset, role: str, setting: str | None, kind: str | None = None) -> str:
    field = recognise.find_field(dataset, role, setting, kind)
    if field is None:
        raise recognise.missing_field(role, setting, dataset.data_vars)
    return str(field.name)


def _reading(
    profiles: Profiles, temperature: xr.DataArray, salinity: xr.DataArray | None
) -> dict[str, str]:
    kind = profiles.temperature_kind.replace("_", " ")
    scale = "absolute" if profiles.is_absolute_salinity else "practical"
    salt = "none" if salinity is None else described(salinity, scale, profiles.conversions[1])
    return {"temperature": described(temperature, kind, profiles.conversions[0]), "salinity": salt}
