"""Generated months with ORAS5's real header, dimensions and levels, on a bent grid."""

import functools

import netCDF4
import numpy as np

from hurricane_tpt.sources import crops
from tests.ocean.oceans import ORAS5_LEVELS, generated_water, orca_grid

FILL = np.float32(9.96921e36)
DIMENSIONS = {"time_counter": 1, "deptht": 75, "y": 1021, "x": 1442}
WATER = (slice(530, 620), slice(850, 960))  # about 8-29N, 75-47W; all else is land, to stay small
SPOILT = ("one impossible cell", "an impossible level")
grid = functools.cache(orca_grid)


def header(variable, month):
    """Type, dimensions and attributes of each variable. Operational files count time otherwise."""
    origin = f"{month}-16" if month < "2019" else f"{month[:4]}-01-01"
    name, unit = {"votemper": ("Temperature", "C"), "vosaline": ("Salinity", "PSU")}[variable]
    about = {"units": unit, "long_name": name, "standard_name": name, "online_operation": "ave(x)"}
    about |= {"coordinates": "nav_lat nav_lon", "_FillValue": FILL, "missing_value": FILL}
    clock = {"units": f"seconds since {origin} 00:00:00 UTC", "calendar": "gregorian"}
    return {
        "nav_lat": ("f4", ("y", "x"), {"units": "degrees_north"}),
        "nav_lon": ("f4", ("y", "x"), {"units": "degrees_east"}),
        "deptht": ("f4", ("deptht",), {"units": "m", "axis": "Z"}),
        "time_counter": ("f8", ("time_counter",), clock),
        variable: ("f4", tuple(DIMENSIONS), about),
    }


def values(name, month, index, water=WATER):
    """The part `index`, a tuple of slices, of a variable."""
    lat, lon = grid()
    if name == "time_counter":
        elapsed = np.datetime64(f"{month}-16", "s") - np.datetime64(f"{month[:4]}-01-01")
        return np.array([0 if month < "2019" else elapsed.astype(float)])[index]
    if name in (fixed := {"nav_lat": lat, "nav_lon": lon, "deptht": ORAS5_LEVELS}):
        return fixed[name][index]
    wet = np.zeros(lat.shape, dtype=bool)
    wet[water] = True
    across = index[2:]
    fields = generated_water(lat[across], lon[across], ORAS5_LEVELS[index[1]], int(month[5:]))
    field = fields[name == "vosaline"]
    return np.where(wet[across] & np.isfinite(field), field, FILL)[None]


def spoil(data, fault):
    """Put -7 into the middle cell of the top level, or into all of it."""
    rows, columns = data.shape[-2:]
    data[(0, 0, rows // 2, columns // 2) if fault == SPOILT[0] else (0, 0)] = -7


@functools.cache
def file_content(variable, month, fault=None):
    with crops._ONE_THREAD:  # the mock servers share a process with the client
        return _write(variable, month, fault)


def _write(variable, month, fault):
    file = netCDF4.Dataset("generated", "w", memory=1)
    for name, size in DIMENSIONS.items():
        file.createDimension(name, size)
    for name, (kind, dimensions, attributes) in header(variable, month).items():
        chunks = (1, 35, 100, 100) if name == variable else None
        fill = attributes.pop("_FillValue", None)
        stored = file.createVariable(name, kind, dimensions, fill_value=fill, chunksizes=chunks)
        stored.setncatts(attributes)
        whole = (slice(None),) * len(dimensions)
        index = (slice(1), slice(35), *WATER) if name == variable else whole
        data = values(name, month, index)
        if fault and name == variable:
            spoil(data, fault)
        stored[index] = data
    return bytes(file.close())


def member_name(variable, month):
    product = "CONS" if month < "2015" else "OPER"
    return f"{variable}_control_monthly_highres_3D_{month.replace('-', '')}_{product}_v0.1.nc"
