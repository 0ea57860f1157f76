"""A field's vertical axis, as depth or pressure; any other kind of axis is refused."""

import re
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.netcdf_header import MAX_DIMENSION
from hurricane_tpt.ocean.files.recognise import attribute, best, find_axis, siblings

POSSIBLE_M = (-10, 12000)  # a pressure sensor at the surface may read a little under 0
_METRES_PER = {"m": 1, "meter": 1, "metre": 1, "cm": 0.01, "centimeter": 0.01, "km": 1000}
_DBAR_PER = {"dbar": 1, "decibar": 1, "db": 1, "bar": 10, "pa": 1e-4, "kpa": 0.1}
_FACTORS = _METRES_PER | _DBAR_PER
_FOLLOWS_TERRAIN = r"ocean_(s|sigma|double_sigma|sigma_z)_coordinate|\bs_(rho|w)\b|s-coord|terrain"
_FOLLOWS_TERRAIN += r"|(percent(age)?|fraction) of"
_DENSITY = r"densit|isopyc|sigma|(?<!z_)rho"  # z_rho is the depth of ROMS's density points
_ABOVE_THE_FLOOR = r"above[ _](the )?(sea[ _]?)?(floor|bed|bottom)"
_MOST_LEVELS = 100  # of an ocean model
_REGRID = "interpolate the fields to fixed depths first"
UNKNOWN_DIMENSION = (
    "If a dimension counts time, lay all steps along one that is called time, with units such as "
    "'days since <date>'; if it counts the members of an ensemble, select one or average them"
)


@dataclass(frozen=True)
class Vertical:
    """Metres or dbar, positive downward, and the dimension along which they run."""

    values: xr.DataArray
    dimension: Hashable
    is_pressure: bool
    description: str


def vertical(dataset: xr.Dataset, field: xr.DataArray) -> Vertical:
    """Find the depth or pressure of a field's samples."""
    axis = _find(dataset, field)
    unit = _unit(axis)
    if unit and unit not in _FACTORS:
        raise InputError(
            f"the vertical coordinate {axis.name} is in {axis.attrs['units']!r}; give depth in m "
            f"or pressure in dbar, or if it is neither, {_REGRID}"
        )
    is_pressure = unit in _DBAR_PER or (not unit and str(axis.name).lower().startswith("pres"))
    numbers = axis.values.astype(float) * _FACTORS.get(unit, 1)
    if np.sum(numbers < 0) > np.sum(numbers > 0):
        numbers = -numbers
    known = numbers[np.isfinite(numbers)]
    if known.size and np.median(known) > POSSIBLE_M[1]:
        raise InputError(
            f"the vertical coordinate {axis.name} reaches {known.max():,.0f}, deeper than any "
            f"ocean; check its units, now {axis.attrs.get('units')!r}, and its fill value"
        )
    if not unit and field.ndim > 2 and _counts_up(numbers) and len(numbers) <= _MOST_LEVELS:
        warn(
            f"the vertical coordinate {axis.name} has no unit and counts from {numbers.min():g} to "
            f"{numbers.max():g}; if it numbers the levels give their depths, and if not its units"
        )
    given = axis.attrs.get("units") or f"no unit, taken as {'dbar' if is_pressure else 'm'}"
    description = f"{axis.name} ({given}), as {'pressure' if is_pressure else 'depth'}"
    down = _dimension(dataset, field, axis)
    return Vertical(xr.DataArray(numbers, dims=axis.dims), down, is_pressure, description)


def vertical_dimension(dataset: xr.Dataset, field: xr.DataArray) -> Hashable:
    """Find the dimension along which a field's samples descend, without reading every depth."""
    return _dimension(dataset, field, _find(dataset, field))


def fixed_levels(dataset: xr.Dataset, field: xr.DataArray) -> Vertical:
    """Find a grid's levels. A depth for every point is refused, before a large one is read."""
    if (axis := _find(dataset, field)).size > MAX_DIMENSION:
        raise InputError(f"{axis.name} {axis.dims} is not a list of fixed levels; {_REGRID}")
    return vertical(dataset, field)


def _unit(axis: xr.DataArray) -> str:
    return attribute(axis, "units").removesuffix("s")


def _find(dataset: xr.Dataset, field: xr.DataArray) -> xr.DataArray:
    arrays = [array for array in siblings(dataset, field) if array.ndim]
    marked = [a for a in arrays if attribute(a, "axis") == "z" or attribute(a, "positive")]
    # A bathymetry is often called depth too; the levels are a dimension's own coordinate.
    levels = [a for a in arrays if a.dims == (a.name,)]
    choices = [
        best([a for a in levels if a.attrs or a.dtype.kind == "f"], "depth"),
        *(a for a in marked if a.dims == (a.name,)),
        best(arrays, "depth"),
        *marked,
        *(a for a in levels if "depth" in str(a.name).lower() and _unit(a) in _FACTORS),
    ]
    axis = next((choice for choice in choices if choice is not None), None)
    if axis is None:
        raise InputError(
            f"found no depth or pressure for {field.name}, whose dimensions are {field.dims}. If "
            "one of them is the depth, call the coordinate depth, with its units. "
            + UNKNOWN_DIMENSION
        )
    if fault := _why_not_depth(axis, field):
        others = [a for a in arrays if a.name != axis.name and set(axis.dims) <= set(a.dims)]
        true_depth = best(others, "depth")
        if true_depth is None or _why_not_depth(true_depth, field):
            raise InputError(f"the vertical coordinate {axis.name} {fault}")
        return true_depth
    return axis


def _why_not_depth(axis: xr.DataArray, field: xr.DataArray) -> str | None:
    """Say what a vertical coordinate is, by its labels and its values, if it is not a depth."""
    if axis.ndim > 1:
        return None
    name, values = str(axis.name).lower(), np.abs(axis.values.astype(float))
    labels = f"{attribute(axis, 'standard_name')} {attribute(axis, 'long_name')}"
    words = f"{name} {labels}"
    has_length, has_few = _unit(axis) in _FACTORS, axis.size <= 2
    is_fraction = not has_few and np.all(values * _FACTORS.get(_unit(axis), 1) <= 1)
    follows_terrain = re.search(_FOLLOWS_TERRAIN, words) or "formula_terms" in axis.attrs
    if re.search(_ABOVE_THE_FLOOR, labels):
        return f"is a height above the sea floor, not a depth; {_REGRID}"
    if (follows_terrain and not has_length) or (is_fraction and (field.ndim > 2 or not has_length)):
        return f"follows the terrain (sigma or s levels) and is not a depth; {_REGRID}"
    # A file may keep the name depth for an axis that its labels show to be something else.
    is_belied = re.search(_DENSITY + "|index|number", labels) and not re.search("dep|pres", labels)
    if has_length or (re.search("dep|pres", name) and not is_belied):
        return None
    like_density = not has_few and np.all((values % 1000 > 15) & (values % 1000 < 40))
    if re.search(_DENSITY, words) or like_density:
        return f"seems to be a density, not a depth; {_REGRID}"
    if re.search("index|number", words) or (_counts_up(values) and name != "z"):
        return "seems to number the levels; give their depths, with units"
    return None


def _counts_up(values: Floats) -> bool:
    return values.ndim == 1 and len(values) > 2 and bool(np.all(np.abs(np.diff(values)) == 1))


def _dimension(dataset: xr.Dataset, field: xr.DataArray, axis: xr.DataArray) -> Hashable:
    if axis.ndim == 1:
        return axis.dims[0]
    lat = find_axis(dataset, field, "lat")
    dims = [d for d in axis.dims if re.search("lev|dep|pres|^z|^s_", str(d).lower())]
    dims = dims or [d for d in axis.dims if lat is None or d not in lat.dims]
    if len(dims) != 1:
        raise InputError(f"cannot tell which dimension of {axis.name} is vertical; call it level")
    return dims[0]
