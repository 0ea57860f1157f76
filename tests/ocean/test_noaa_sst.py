"""NOAA's records of SST, generated in the layouts in which they are published."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.sampling import along_tracks, coverage
from tests.ocean.files import build

pytestmark = pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")

DOMAIN = Box(-70, -50, 10, 20)
LAT, LON = np.arange(-28.0, 30, 2), np.arange(0.0, 360, 2)
MONTHS = pd.date_range("2007-07-01", "2008-06-01", freq="MS")
UNWRITTEN = 9.969209968386869e36  # netCDF's default fill value
DIMS = ("time", "lev", "lat", "lon")


def sst(step, lat, lon):
    return 20 + 0.5 * step + 0.1 * lat + 0.01 * lon


def fields(*steps):
    """Shape (time, 1, lat, lon), with land around 10 N, 60 W."""
    values = sst(np.array(steps)[:, None, None, None], LAT[:, None], LON)
    is_land = (np.abs(LAT[:, None] - 10) <= 2) & (np.abs(LON - 300) <= 2)
    return np.where(is_land, np.nan, values).astype("f4")


def on_the_grid(variables, time, time_attributes, level=None):
    coords = {
        "time": ("time", np.atleast_1d(time).astype(float), time_attributes),
        "lat": ("lat", LAT, {"units": "degrees_north"}),
        "lon": ("lon", LON, {"units": "degrees_east"}),
    }
    surface = ("lev", [0.0], {"units": "meters", "positive": "down", **(level or {})})
    return xr.Dataset(variables, coords | {"lev": surface})


def days_since(origin, times):
    return np.asarray((times - pd.Timestamp(origin)) / pd.Timedelta(days=1))


def check(path, time, step, prior_step):
    found = along_tracks(path, [time] * 2, [15.3, 10], [-54.7, -60], [time] * 2)
    assert_allclose(found["sst_c"], [sst(step, 15.3, 305.3), np.nan], atol=1e-4)
    assert_allclose(found["prior_sst_c"], [sst(prior_step, 15.3, 305.3), np.nan], atol=1e-4)


STARTS = days_since("1800-01-01", MONTHS)
WHOLE_MONTHS = np.column_stack([STARTS, STARTS + MONTHS.days_in_month])
PSL_BOUNDS = {
    "to the next month": WHOLE_MONTHS,
    "to the last day": WHOLE_MONTHS - [0, 1],
    "unwritten": np.full((12, 2), UNWRITTEN),
    "partly written": np.where(np.arange(12)[:, None] < 5, WHOLE_MONTHS, UNWRITTEN),
    "zero": np.zeros((12, 2)),
}


@pytest.mark.parametrize("bounds", PSL_BOUNDS)
def test_ersst_in_one_file_from_psl(tmp_path, bounds):
    about = {"units": "degC", "long_name": "Monthly Means of Sea Surface Temperature"}
    variables = {
        "sst": (DIMS, fields(*range(12)), about),
        "time_bnds": (("time", "nbnds"), PSL_BOUNDS[bounds], {"long_name": "Time Boundaries"}),
    }
    file = on_the_grid(variables, STARTS, {"units": "days since 1800-1-1 00:00:00"})
    file = file.isel(lev=0, lat=slice(None, None, -1), drop=True)
    file["sst"].encoding = {"missing_value": np.float32(-9.96921e36), "_FillValue": None}
    path = build(tmp_path, [("sst.mnmean.nc", file)], DOMAIN)
    assert coverage(path) == "2007-07-01 to 2008-07-01"
    check(path, "2007-09-16", 2, 1)


def test_ersst_in_monthly_files_from_ncei_which_change_their_calendar_in_2008(tmp_path):
    def file(step, month):
        about = {"units": "degree_C", "standard_name": "sea_surface_temperature"}
        variables = {"sst": (DIMS, fields(step), about), "ssta": (DIMS, fields(step) - 27, about)}
        time = 0, {"units": f"minutes since {month:%Y-%m}-01 00:00", "calendar": "360_day"}
        if month.year >= 2008:
            clock = {"units": "days since 1854-01-15", "calendar": "gregorian"}
            time = days_since("1854-01-01", month), clock
        dataset = on_the_grid(variables, *time, level={"standard_name": "depth"})
        dataset["sst"].encoding = {"_FillValue": np.float32(-999)}
        return f"ersst.v5.{month:%Y%m}.nc", dataset

    path = build(tmp_path, [file(*x) for x in enumerate(MONTHS)], DOMAIN)
    assert coverage(path) == "2007-07-01 to 2008-07-01"
    check(path, "2007-09-16", 2, 1)
    check(path, "2008-01-01", 5.5, 5)
    check(path, "2008-04-16", 9, 8)


def test_oisst_in_daily_files(tmp_path):
    def file(step, day):
        variables = {
            "anom": (DIMS, fields(step) - 27, {"units": "Celsius"}),
            "err": (DIMS, fields(step) * 0 + 0.2, {"units": "Celsius"}),
            "ice": (DIMS, fields(step) * np.nan, {"units": "%"}),
            "sst": (DIMS, fields(step), {"units": "Celsius", "valid_min": -300, "valid_max": 4500}),
        }
        time = days_since("1978-01-01", day), {"units": "days since 1978-01-01 12:00:00"}
        dataset = on_the_grid(variables, *time, level={"long_name": "Sea surface height"})
        for name in variables:
            dataset[name].encoding = {"dtype": "i2", "scale_factor": 0.01, "_FillValue": -999}
        return f"oisst-avhrr-v02r01.{day:%Y%m%d}.nc", dataset.rename(lev="zlev")

    days = pd.date_range("2005-08-29", periods=5)
    path = build(tmp_path, [file(*x) for x in enumerate(days)], DOMAIN)
    assert coverage(path) == "2005-08-29 to 2005-09-03"
    check(path, "2005-09-01T06", 2.75, 2)
