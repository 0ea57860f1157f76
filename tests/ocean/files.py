"""One generated ocean, and ways to store it and build its grids."""

import gsw
import numpy as np
import pandas as pd
import xarray as xr

from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.ocean.sampling import sample
from tests.ocean.oceans import ORAS5_LEVELS, generated_water

DOMAIN = Box(-30, 30, -10, 20)
LAT, LON = np.arange(-12.5, 25, 5), np.arange(-177.5, 180, 5)
DEPTH = ORAS5_LEVELS[:30].astype(float)
TIMES = pd.date_range("2003-01-01", periods=12, freq="MS")
DIMS = ("time", "depth", "lat", "lon")


def base_ocean():
    lon, lat = np.meshgrid(LON, LAT)
    fields = np.array([generated_water(lat, lon, DEPTH, month) for month in range(12)], dtype=float)
    coords = {"time": TIMES, "depth": DEPTH, "lat": LAT, "lon": LON}
    return xr.Dataset({"thetao": (DIMS, fields[:, 0]), "so": (DIMS, fields[:, 1])}, coords)


OCEAN = base_ocean()
PRESSURE = gsw.p_from_z(-OCEAN["depth"], OCEAN["lat"])
ABSOLUTE = gsw.SA_from_SP(OCEAN["so"], PRESSURE, OCEAN["lon"], OCEAN["lat"])
CONSERVATIVE = gsw.CT_from_pt(ABSOLUTE, OCEAN["thetao"])
IN_SITU = gsw.t_from_CT(ABSOLUTE, CONSERVATIVE, PRESSURE)


def labelled(array, **attributes):
    return array.drop_attrs().assign_attrs(attributes)


def with_time(ocean, values, **attributes):
    return ocean.assign_coords(time=("time", np.asarray(values), attributes))


def as_woa():
    for month in range(12):
        for letter, field in (("t", IN_SITU), ("s", OCEAN["so"])):
            one = field.drop_attrs().isel(time=[month]).to_dataset(name=f"{letter}_an")
            one = with_time(one, [372.5], units="months since 1955-01-01", climatology="bounds")
            yield f"woa23_decav_{letter}{month + 1:02d}_01.nc", one


def as_oras5():
    lon, lat = np.meshgrid(LON, LAT)
    for month, time in enumerate(TIMES):
        for old, name in (("thetao", "votemper"), ("so", "vosaline")):
            values = OCEAN[old].values[[month]]
            coords = {
                "time_counter": (
                    "time_counter",
                    [0.0],
                    {"units": f"seconds since {time:%Y-%m}-16 00:00:00 UTC"},
                ),
                "deptht": DEPTH,
                "nav_lat": (("y", "x"), lat),
                "nav_lon": (("y", "x"), lon),
            }
            field = (("time_counter", "deptht", "y", "x"), values, {"standard_name": "Temperature"})
            yield f"{name}_{time:%Y%m}.nc", xr.Dataset({name: field}, coords)


def build(folder, files, domain=DOMAIN, **options):
    folder.mkdir(exist_ok=True)
    paths = []
    for name, dataset in [("ocean.nc", files)] if isinstance(files, xr.Dataset) else files:
        dataset.to_netcdf(folder / name)
        paths.append(folder / name)
    build_grids(paths, folder / "layers.nc", domain, "generated", **options)
    return folder / "layers.nc"


def random_points(box, first="2003-01-17", days=330, count=400):
    rng = np.random.default_rng(0)
    time = np.datetime64(first, "s") + rng.integers(0, days * 86400, count).astype("m8[s]")
    lon = (box.west + rng.uniform(0, box.width, count) + 180) % 360 - 180
    return time, rng.uniform(box.south, box.north, count), lon


def ocean_with_ild(ild, lat, lon, times):
    """Linear cooling that puts the ILD exactly where asked; `ild` is (time, y, x)."""
    depth = np.array([0, 5, 200.0])
    theta = 28 - 0.5 * (depth[:, None, None] - 5) / (ild[:, None] - 5)
    dims, flat = ("time", "depth", "y", "x"), np.ndim(lat) == 1
    position = {"lat": ("y" if flat else dims[2:], lat), "lon": ("x" if flat else dims[2:], lon)}
    coords = {"time": pd.to_datetime(times), "depth": depth, **position}
    return xr.Dataset({"thetao": (dims, theta), "so": (dims, theta * 0 + 35)}, coords)


def uniform(values, times):
    return ocean_with_ild(np.multiply.outer(values, np.ones((2, 2))), [0, 1], [0, 1], times)


def at(path, *times):
    return sample(path, times, [0.5] * len(times), [0.5] * len(times))["ild_m"]
