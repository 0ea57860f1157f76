"""Whether a netCDF file holds gridded fields, casts or neither, such as storm tracks."""

import re

import xarray as xr

from hurricane_tpt.ocean.files import recognise
from hurricane_tpt.ocean.files.real_times import has_dates


def has_a_grid(dataset: xr.Dataset) -> bool:
    """Tell whether latitude and longitude span two dimensions, along which time does not run.

    Arrays of storms by fixes have two dimensions as well.
    """
    along_time = {
        dimension
        for name in dataset.variables
        if has_dates(dataset[name]) or re.fullmatch("(iso_)?time|date|year|hour", str(name).lower())
        for dimension in dataset[name].dims
    }
    for field in dataset.data_vars.values():
        lat, lon = (recognise.find_axis(dataset, field, role) for role in ("lat", "lon"))
        if lat is not None and lon is not None and len(across := {*lat.dims, *lon.dims}) == 2:
            is_rectilinear = lat.ndim == lon.ndim == 1
            return is_rectilinear or not across & along_time
    return False


def has_casts(dataset: xr.Dataset, temperature_variable: str | None = None) -> bool:
    """Tell whether there is a temperature with depths, off any grid.

    Tracks may have a temperature and a pressure too, but then with a wind beside them.
    """
    field = recognise.find_field(dataset, "temperature", temperature_variable)
    if field is None or has_a_grid(dataset):
        return False
    arrays = [dataset[name] for name in dataset.variables]
    beside = " ".join(str(array.name).lower() for array in arrays if array.dims == field.dims)
    has_depths = recognise.best(arrays, "depth") is not None
    return has_depths and not re.search("wind|vmax|intensity", beside)
