import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from hurricane_tpt.ocean import grid_file, sampling

NAMES = list(grid_file.COLUMNS.values())


def generated_grids(path, periods, values, cyclic=False):
    """Grids of one cell, whose every field is `values` plus 10 for each degree north."""
    periods = np.asarray(periods)
    bounds = np.column_stack([periods, periods + 1]).astype("M8[s]").astype("int64")
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts({**grid_file.FORMAT, "cyclic": int(cyclic)})
        for name, size in {"time": len(periods), "bound": 2, "lat": 2, "lon": 2}.items():
            file.createDimension(name, size)
        file.createVariable("time", "f8", "time")[:] = bounds.mean(axis=1)
        file.createVariable("time_bounds", "f8", ("time", "bound"))[:] = bounds
        for name in ("lat", "lon"):
            file.createVariable(name, "f8", name)[:] = [0, 1]
        for name in grid_file.COLUMNS:
            cube = np.asarray(values)[:, None, None] + np.array([[0, 0], [10, 10]])
            file.createVariable(name, "f8", ("time", "lat", "lon"))[:] = cube
    return path


def at(path, times, arrivals=None, lat=0.0):
    place = np.full(len(times), lat)
    return sampling.along_tracks(path, times, place, place, times if arrivals is None else arrivals)


def summers(years):
    return np.array([f"{year}-{month:02d}" for year in years for month in (7, 8, 9)], "M8[M]")


def test_monthly_means_and_anomalies_are_those_of_a_groupby(tmp_path):
    months = summers(range(2000, 2010))
    values = pd.Series(np.random.default_rng(0).normal(size=30) + np.tile([20, 30, 50], 10))
    path = generated_grids(tmp_path / "a.nc", months, values)
    found = at(path, (months + 1).astype("M8[D]") + 9, lat=0.3)
    usual = values.groupby(months.astype(int) % 12).transform("mean")
    assert list(found) == [p + n for p in ("", "prior_", "mean_", "anomaly_") for n in NAMES]
    for name in NAMES:
        assert_allclose(found[f"mean_{name}"], usual + 3)
        assert_allclose(found[f"anomaly_{name}"], values - usual)


def test_the_period_is_the_one_before_the_storm_came_near(tmp_path):
    path = generated_grids(tmp_path / "a.nc", summers(range(2000, 2005)), [20, 30, 50] * 5)
    found = at(path, ["2002-09-01", "2002-08-01"], ["2002-08-31", "2002-07-31"])
    assert_allclose(found["prior_sst_c"], [30, 20])
    assert_allclose(found["mean_sst_c"], [20, np.nan])


def test_a_mean_needs_five_years_with_a_value(tmp_path):
    values = np.array([20.0, 30, 50] * 5)
    values[1] = np.nan
    path = generated_grids(tmp_path / "a.nc", summers(range(2000, 2005))[:-1], values[:-1])
    found = at(path, ["2002-08-10", "2002-09-10", "2002-10-10"])
    assert_allclose(found["anomaly_sst_c"], [0, np.nan, np.nan])


def test_patchy_days_leak_neither_the_season_nor_the_wake(tmp_path):
    rng = np.random.default_rng(1)
    firsts = [np.datetime64(f"{y}-08-01") + rng.integers(0, 70, 5) for y in range(2000, 2010)]
    days = np.unique(np.ravel(firsts)[:, None] + np.arange(6))
    since_august = (days - (days.astype("M8[Y]").astype("M8[M]") + 7)).astype(int)
    season = 3 * np.cos(2 * np.pi * (since_august + 50) / 365)
    storm = days[(days > np.datetime64("2005-09-01"))][2]
    wake = 2.0 * ((days >= storm) & (days < storm + 40))

    calm = at(generated_grids(tmp_path / "a.nc", days, season), days + 1)["anomaly_sst_c"]
    assert calm.count() > len(days) / 2 and calm.abs().max() < 0.02
    by_month = pd.Series(season).groupby(days.astype("M8[M]").astype(int) % 12).transform("mean")
    assert (season - by_month).abs().max() > 0.5
    stirred = at(generated_grids(tmp_path / "b.nc", days, season - wake), [storm + 1], [storm])
    assert_allclose(stirred["anomaly_sst_c"], calm[days == storm - 1], equal_nan=False)
    assert stirred["prior_sst_c"].item() < season[days == storm] - 1.9


def test_a_climatology_has_no_anomalies(tmp_path):
    path = generated_grids(tmp_path / "a.nc", summers([2001]), [20, 30, 50], cyclic=True)
    found = sampling.along_tracks(path, ["1990-08-16T12"], [0], [0], None)
    assert found.iloc[0].to_dict() == {p + name: 30 for p in ("", "prior_") for name in NAMES}


def test_grids_without_heat_give_none():
    old = Path(__file__).parents[1] / "stored/version_1/generated_layers.nc"
    found = at(old, ["2000-02-01"]).iloc[0]
    assert np.isfinite(found["prior_ild_m"]) and np.isnan(found["prior_tchp_kj_cm2"])


def test_sampling_imports_nothing_heavy():
    code = "import sys, hurricane_tpt.ocean.sampling; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "netCDF4" in loaded and not {"xarray", "gsw", "scipy"} & set(loaded)
