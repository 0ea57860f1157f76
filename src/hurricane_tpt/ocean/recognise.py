"""Which variables are temperature, salinity, depth and position, and in what units."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from hurricane_tpt.errors import InputError

TEMPERATURE_KINDS = ("potential", "in_situ", "conservative")
# Models undershoot a salinity of 0 a little at river mouths; such cells count as missing.
POSSIBLE = {"temperature": (-4.0, 45.0), "salinity": (-0.5, 50.0)}

_KIND_BY_NAME = {
    "potential": "votemper thetao thetao_oras theta pottmp ptemp pt potential_temperature",
    "in_situ": "t_an t_mn in_situ_temperature insitu_temperature",
    "conservative": "bigthetao ct conservative_temperature",
}
_NAMES = {
    "temperature": " ".join(_KIND_BY_NAME.values()) + " temperature temp water_temp toce to t",
    "salinity": "vosaline so so_oras salinity salt psal sal s_an s_mn practical_salinity soce sp s "
    "absolute_salinity",
    "depth": "depth deptht lev level z zt z_t z_l st_ocean olevel nav_lev elevation pres pressure",
    "lat": "lat latitude nav_lat tlat geolat geolat_t yt_ocean lat_rho gphit",
    "lon": "lon longitude nav_lon tlong geolon geolon_t xt_ocean lon_rho glamt",
}
_STANDARD_NAMES = {
    "temperature": r"sea_water_(potential_|conservative_)?temperature",
    "salinity": r"sea_water_(practical_|absolute_)?salinity",
    "depth": r"depth|sea_water_pressure",
    "lat": "latitude",
    "lon": "longitude",
}
_METRES_PER = {"m": 1, "meter": 1, "metre": 1, "cm": 0.01, "centimeter": 0.01, "km": 1000}
_DBAR_PER = {"dbar": 1, "decibar": 1, "db": 1, "bar": 10, "pa": 1e-4, "kpa": 0.1}
FILL_ABOVE = 1e19  # netCDF's and CMIP's fill values, which files do not always declare


def _attribute(variable: xr.DataArray, name: str) -> str:
    return str(variable.attrs.get(name, "")).strip().lower()


def _best(candidates: list[xr.DataArray], role: str) -> xr.DataArray | None:
    """Return the candidate with the most telling name, or else the only one with the CF name."""
    by_name = {str(candidate.name).lower(): candidate for candidate in candidates}
    for name in _NAMES[role].split():
        if name in by_name:
            return by_name[name]
    marked = [
        c for c in candidates if re.fullmatch(_STANDARD_NAMES[role], _attribute(c, "standard_name"))
    ]
    if len(marked) > 1 and role in POSSIBLE:
        names = ", ".join(str(candidate.name) for candidate in marked)
        raise InputError(f"{names} could each be the {role}; choose with {role}_variable")
    return marked[0] if marked else None


def find_field(dataset: xr.Dataset, role: str, name: str | None = None) -> xr.DataArray | None:
    """Return the ``"temperature"`` or ``"salinity"``, lazily and unpacked, or None if absent."""
    if name is not None:
        field = dataset[name] if name in dataset.data_vars else None
    else:
        field = _best(list(dataset.data_vars.values()), role)
    if field is None:
        return None
    if {"scale_factor", "add_offset", "_FillValue", "missing_value"} & set(field.attrs):
        return xr.decode_cf(dataset, decode_times=False, decode_timedelta=False)[field.name]
    return field


def missing_field(role: str, name: str | None, variables: Any) -> InputError:
    """Return the error for a temperature or salinity that is nowhere to be found."""
    what = f"no {role} variable" + (f" called {name}" if name else "")
    listed = ", ".join(sorted(map(str, variables))[:30]) or "nothing"
    return InputError(f"found {what} among {listed}; add its file, or name it with {role}_variable")


def find_axis(dataset: xr.Dataset, field: xr.DataArray, role: str) -> xr.DataArray | None:
    """Return the ``"depth"`` (or pressure), ``"lat"`` or ``"lon"`` of a field, or None."""
    arrays = [dataset[name] for name in dataset.variables if name != field.name]
    arrays = [array for array in arrays if set(array.dims) <= set(field.dims)]
    if role == "depth":
        arrays = [array for array in arrays if array.ndim]
        marked = [a for a in arrays if _attribute(a, "axis") == "z" or _attribute(a, "positive")]
        # A bathymetry is often called depth too; the levels are a dimension's own coordinate.
        levels = [a for a in arrays if a.dims == (a.name,)]
        found = _best([a for a in levels if a.attrs or a.dtype.kind == "f"], role)
        marked_levels = [a for a in marked if a.dims == (a.name,)]
        if found is not None or marked_levels:
            return found if found is not None else marked_levels[0]
    else:
        unit = "degrees?_?n(orth)?" if role == "lat" else "degrees?_?e(ast)?"
        marked = [a for a in arrays if re.fullmatch(unit, _attribute(a, "units"))]
    found = _best(arrays, role)
    return found if found is not None else next(iter(marked), None)


def vertical(dataset: xr.Dataset, field: xr.DataArray) -> tuple[xr.DataArray, Hashable, bool]:
    """Return depth in metres (or pressure in dbar), its dimension, and whether it is pressure."""
    axis = find_axis(dataset, field, "depth")
    if axis is None:
        raise InputError(
            f"found no depth or pressure for {field.name}, whose dimensions are {field.dims}; "
            "call the coordinate depth, or give it the attribute positive = 'down'"
        )
    unit = _attribute(axis, "units").removesuffix("s")
    is_pressure = unit in _DBAR_PER or (not unit and str(axis.name).lower().startswith("pres"))
    factor = {**_METRES_PER, **_DBAR_PER, "": 1}.get(unit)
    if factor is None:
        raise InputError(f"{axis.name} is in {axis.attrs['units']!r}; give depth in m or dbar")
    counts_up = axis.ndim == 1 and axis.size > 2 and np.all(np.diff(axis.values) == 1)
    if counts_up and not unit and str(axis.name).lower() in ("lev", "level", "olevel"):
        raise InputError(f"{axis.name} seems to number the levels; give their depths, with units")
    values = axis.astype(float) * factor
    if np.nansum(values) < 0:
        values = -values
    if axis.ndim == 1:
        return values, axis.dims[0], is_pressure
    lat = find_axis(dataset, field, "lat")
    dims = [d for d in axis.dims if re.search("lev|dep|pres|^z|^s_", str(d).lower())]
    dims = dims or [d for d in axis.dims if lat is None or d not in lat.dims]
    if len(dims) != 1:
        raise InputError(f"cannot tell which dimension of {axis.name} is vertical; call it level")
    return values, dims[0], is_pressure


def temperature_kind(field: xr.DataArray, setting: str | None) -> str:
    """Return one of `TEMPERATURE_KINDS`: the setting, or else what the variable says of itself."""
    if setting is not None:
        if setting not in TEMPERATURE_KINDS:
            raise InputError(
                f"temperature_kind must be one of {TEMPERATURE_KINDS}, not {setting!r}"
            )
        return setting
    standard_name = _attribute(field, "standard_name")
    words = re.sub(r"in[ -]?situ", "in_situ", f"{standard_name} {_attribute(field, 'long_name')}")
    for kind in ("conservative", "potential", "in_situ"):
        if kind in words:
            return kind
    for kind, names in _KIND_BY_NAME.items():
        if str(field.name).lower() in names.split():
            return kind
    if standard_name == "sea_water_temperature":
        return "in_situ"
    raise InputError(
        f"cannot tell what kind of temperature {field.name} is; set temperature_kind to potential "
        "(most models), in_situ (instruments and atlases) or conservative"
    )


def is_absolute_salinity(field: xr.DataArray) -> bool:
    """Tell Absolute Salinity from practical salinity, which files often label g/kg too."""
    words = f"{field.name} {_attribute(field, 'standard_name')} {_attribute(field, 'long_name')}"
    return "absolute" in words.lower()


def in_standard_units(values: NDArray[Any], field: xr.DataArray, role: str) -> NDArray[Any]:
    """Return degrees Celsius, or salinity on the scale where the ocean has 35, if possible."""
    values = values if values.dtype.kind == "f" else values.astype(float)
    low, high = _extremes(values)
    if max(-low, high) > FILL_ABOVE:
        values = np.where(np.abs(values) > FILL_ABOVE, np.nan, values)
        low, high = _extremes(values)
    unit = re.sub(r"[\s_*^]|degrees?|deg", "", _attribute(field, "units"))
    if role == "temperature":
        if unit in ("k", "kelvin") or (not unit and low > 200):
            values, low, high = values.astype(float) - 273.15, low - 273.15, high - 273.15
    elif unit in ("kg/kg", "kgkg-1", "g/g") or (unit in ("", "1") and 0.02 < high < 0.05):
        values, low, high = values.astype(float) * 1000, low * 1000, high * 1000
    least, most = POSSIBLE[role]
    if low < least or high > most:
        count = np.sum((values < least) | (values > most))
        worst, given = low if low < least else high, field.attrs.get("units")
        raise InputError(
            f"{field.name} has {count:,} impossible values, such as {worst:.6g} (a {role} lies "
            f"within {least:g} to {most:g}); check its units, now {given!r}, and its fill value"
        )
    return values


def _extremes(values: NDArray[Any]) -> tuple[float, float]:
    low = np.fmin.reduce(values, axis=None, initial=np.inf)
    high = np.fmax.reduce(values, axis=None, initial=-np.inf)
    return float(low), float(high)


def with_argo_corrections(dataset: xr.Dataset) -> xr.Dataset:
    """Take an Argo file's adjusted values where its data mode says so, and drop flagged samples."""
    if "DATA_MODE" not in dataset or "PRES_ADJUSTED" not in dataset:
        return dataset

    def among(flags: xr.DataArray, letters: str) -> xr.DataArray:
        return flags.astype(str).isin(list(letters))

    adjusted = among(dataset["DATA_MODE"], "AD")
    dataset = dataset.copy()
    for name in ("PRES", "TEMP", "PSAL"):
        if name in dataset:
            raw, better = (
                dataset[column].where(~among(dataset[f"{column}_QC"], "34"))
                for column in (name, f"{name}_ADJUSTED")
            )
            dataset[name] = raw.where(~adjusted, better).assign_attrs(dataset[name].attrs)
    return dataset
