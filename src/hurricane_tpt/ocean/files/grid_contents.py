"""Which of a file's variables the grids are computed from: profiles, or a surface field."""

import re
from collections.abc import Mapping

import xarray as xr

from hurricane_tpt.errors import InputError
from hurricane_tpt.ocean.files import recognise, units
from hurricane_tpt.ocean.files.time_stamps import time_axis
from hurricane_tpt.ocean.files.vertical import Vertical, fixed_levels, vertical
from hurricane_tpt.variables import OceanData

# The variable that the user has named for each role, if any, and the "kind" of temperature.
Names = Mapping[str, str | None]
RELEASES = "expver"  # ERA5's dimension for its final and its preliminary values

USE_JOIN = (
    "An ocean is read as temperature and salinity. To use another quantity, such as a mixed layer "
    "depth that is already computed, interpolate it to the fixes and give that table in tracks.join"
)
_SST_NAMES = ("sst", "analysed_sst", "tos", "sosstsst", "sea_surface_temperature")
_SST_STANDARD_NAME = r"sea_surface_((sub)?skin_|foundation_)?temperature"
_TEMPERATURE_UNIT = r"^$|^[ckf]$|deg|[°º]|cel[cs]ius|kelvin|fahrenheit"
_NOT_AT_THE_SEA_SURFACE = r"(?<![a-z])(air|floor|bottom)(?![a-z])"


def find_temperature(dataset: xr.Dataset, names: Names) -> xr.DataArray | None:
    """Return the water's temperature, or else the sea surface's, or None."""
    field = recognise.find_field(dataset, "temperature", names["temperature"], names.get("kind"))
    if field is not None or names["temperature"] is not None:
        return field
    found = [array for array in dataset.data_vars.values() if _is_sst(array)]
    found = [array for array in found if str(array.name).lower() in _SST_NAMES] or found
    if len(found) > 1:
        listed = ", ".join(str(array.name) for array in found)
        raise InputError(f"{listed} could each be the SST; choose with temperature_variable")
    return found[0] if found else None


def fields_to_read(dataset: xr.Dataset, names: Names, profiles: bool) -> dict[str, xr.DataArray]:
    """Return a file's temperature and salinity, by role, if they are profiles or else if not.

    At the surface a salinity must be named or have a depth, because a short name means other
    things there: ERA5's ``sp`` is a pressure.
    """
    found = {
        "temperature": find_temperature(dataset, names),
        "salinity": recognise.find_field(dataset, "salinity", names["salinity"]),
    }
    fields = {
        role: field
        for role, field in found.items()
        if field is not None and is_profile(dataset, field) == profiles
    }
    is_doubtful = "salinity" in fields and not profiles and names["salinity"] is None
    if is_doubtful and levels_of(dataset, fields["salinity"]) is None:
        del fields["salinity"]
    return fields


def unused_variables(
    dataset: xr.Dataset, names: Names, used: Mapping[str, xr.DataArray]
) -> tuple[set[str], set[str]]:
    """Return what a user may expect to be read: other profiles, and a salinity without levels."""
    spare = {x.attrs.get("bounds") for x in dataset.variables.values()}
    spare |= {field.name for field in used.values()}
    profiles = {
        str(name)
        for name, array in dataset.data_vars.items()
        if array.ndim > 2 and name not in spare and is_profile(dataset, array)
    }
    salinity = recognise.find_field(dataset, "salinity", names["salinity"])
    if salinity is None or salinity.name in spare or is_profile(dataset, salinity):
        return profiles, set()
    if recognise.attribute(salinity, "units") in ("pa", "hpa"):  # ERA5's surface pressure, sp
        return profiles, set()
    return profiles, {str(salinity.name)}


def data_given(profiles: bool, salinity: bool) -> OceanData:
    """Say what a temperature gives, with or without a salinity on the same levels."""
    data = OceanData.SURFACE_TEMPERATURE
    if profiles:
        data |= OceanData.TEMPERATURE_PROFILE
    return data | OceanData.SALINITY if salinity else data


def is_profile(dataset: xr.Dataset, field: xr.DataArray) -> bool:
    """Tell whether a field varies along anything but time, latitude and longitude."""
    axes = [recognise.find_axis(dataset, field, role) for role in ("lat", "lon")]
    axes.append(time_axis(dataset, field))
    known = {name for axis in axes if axis is not None for name in axis.dims} | {RELEASES}
    varies = any(size > 1 for name, size in field.sizes.items() if name not in known)
    return varies and not _is_sst(field)


def levels_of(dataset: xr.Dataset, field: xr.DataArray) -> Vertical | None:
    """Return a field's vertical axis. A surface field may have one with a single level, or none."""
    if is_profile(dataset, field):
        return fixed_levels(dataset, field)
    arrays = recognise.siblings(dataset, field)
    depth = recognise.best([array for array in arrays if array.size == 1], "depth")
    if depth is None:
        return None
    level = xr.DataArray([0.0], {depth.name: (depth.name, depth.values.ravel(), depth.attrs)})
    return vertical(level.to_dataset(name="level"), level)


def require_sea_surface_temperature(field: xr.DataArray) -> None:
    """Refuse a field without levels whose labels show that it is something else."""
    unit = recognise.attribute(field, "units")
    if not re.search(_TEMPERATURE_UNIT, unit):
        raise InputError(
            f"{field.name} is in {unit!r}, so it is no temperature; if it is one, correct its "
            f"units. {USE_JOIN}"
        )
    if re.search(_NOT_AT_THE_SEA_SURFACE, units.labels(field)):
        raise InputError(f"{field.name} is not the temperature of the sea's surface. {USE_JOIN}")


def _is_sst(field: xr.DataArray) -> bool:
    is_marked = re.fullmatch(_SST_STANDARD_NAME, recognise.attribute(field, "standard_name"))
    return bool(is_marked) or str(field.name).lower() in _SST_NAMES
