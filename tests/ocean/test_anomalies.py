import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from hurricane_tpt import data
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import sampling
from hurricane_tpt.ocean.grids import storage
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.tracks.arrival import arrival_times
from tests.analysis.redrawn import DOMAIN, real_tracks
from tests.ocean.files import random_points

NAMES = list(storage.COLUMNS.values())
PREFIXES = ("", "prior_", "mean_", "anomaly_", "persisted_")


def generated_grids(path, periods, values, cyclic=False, fields=tuple(storage.COLUMNS)):
    """Grids of one cell, whose every field is `values` plus 10 for each degree north."""
    periods = np.asarray(periods)
    bounds = np.column_stack([periods, periods + 1]).astype("M8[s]").astype("int64")
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts({**storage.FORMAT, "cyclic": int(cyclic)})
        for name, size in {"time": len(periods), "bound": 2, "lat": 2, "lon": 2}.items():
            file.createDimension(name, size)
        file.createVariable("time", "f8", "time")[:] = bounds.mean(axis=1)
        file.createVariable("time_bounds", "f8", ("time", "bound"))[:] = bounds
        for name in ("lat", "lon"):
            file.createVariable(name, "f8", name)[:] = [0, 1]
        for name in fields:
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
    assert list(found) == [p + n for p in PREFIXES for n in NAMES] + ["prior_age_days"]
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


def test_the_bundled_climatology_stamped_as_dated_months_persists_to_its_own_values(tmp_path):
    box, months = Box(-60, -50, 10, 20), np.arange("1999-12", "2006-02", dtype="M8[M]")
    with xr.open_dataset(data.OCEAN) as bundled:
        dated = bundled.sel(lat=slice(5, 25), lon=slice(-65, -45)).load()
    dated = dated.isel(month=months.astype(int) % 12).rename(month="time")
    dated.assign_coords(time=months.astype("M8[s]")).to_netcdf(tmp_path / "dated.nc")
    build_grids([data.OCEAN], tmp_path / "usual.nc", box, "bundled")
    build_grids([tmp_path / "dated.nc"], tmp_path / "layers.nc", box, "dated")
    time, lat, lon = random_points(box, "2000-01-10", days=6 * 365 - 10)
    expected = sampling.sample(tmp_path / "usual.nc", time, lat, lon)
    arrival = time - np.timedelta64(3, "D")
    found = sampling.along_tracks(tmp_path / "layers.nc", time, lat, lon, arrival)
    assert_allclose(found.filter(like="persisted_"), expected, atol=1e-9, equal_nan=False)
    assert (found["prior_sst_c"] - expected["sst_c"]).abs().max() > 0.5


@pytest.mark.parametrize("unit", ["M", "D", "Y"])
def test_a_wake_does_not_enter_the_persisted_value(tmp_path, unit):
    periods = np.arange("2000", "2010" if unit == "Y" else "2006", dtype=f"M8[{unit}]")
    calm = np.random.default_rng(2).normal(size=len(periods))
    arrival, fix = np.datetime64("2003-12-30"), np.datetime64("2004-01-02T06")
    wake = 3 * ((periods + 1 > arrival) & (periods < fix + np.timedelta64(60, "D")))
    found = [
        at(generated_grids(tmp_path / "a.nc", periods, x, fields=["sst"]), [fix], [arrival]).iloc[0]
        for x in (calm, calm - wake)
    ]
    assert found[1]["persisted_sst_c"] == found[0]["persisted_sst_c"]
    assert found[1]["sst_c"] == pytest.approx(found[0]["sst_c"] - 3)


def test_a_year_that_is_warm_throughout_persists_in_full_even_if_others_are_patchy(tmp_path):
    months = summers(range(2000, 2008))
    values = np.tile([20, 30, 50], 8) + np.repeat(np.random.default_rng(3).normal(size=8), 3)
    held = ~np.isin(np.arange(24), [0, 5])
    path = generated_grids(tmp_path / "a.nc", months[held], values[held])
    found = at(path, ["2004-08-05", "2005-08-25", "2006-09-10"])
    assert_allclose(found["persisted_sst_c"], found["sst_c"], equal_nan=False)


def test_absent_days_are_bridged_in_other_years_but_never_in_the_storms_own(tmp_path):
    days = np.ravel([np.datetime64(f"{y}-08-01") + np.array([0, 10]) for y in range(2000, 2005)])
    values = np.array([20.0, 30] * 5)
    values[5] -= 3  # the wake, on 11 August 2002
    found = at(generated_grids(tmp_path / "a.nc", days, values), ["2002-08-05T12"], ["2002-08-02"])
    assert_allclose(found["persisted_sst_c"], 24)


def test_no_mean_bridges_a_missing_month(tmp_path):
    months = summers(range(2000, 2006))
    values = np.tile([20.0, 30, 20], 6)  # a line from July to September would miss August's peak
    kept = months != np.datetime64("2004-08")
    found = at(generated_grids(tmp_path / "a.nc", months[kept], values[kept]), ["2002-09-05"])
    assert found["mean_sst_c"].item() == 30 and found["anomaly_sst_c"].item() == 0


def test_days_before_moves_the_arrival_too(tmp_path):
    path = generated_grids(tmp_path / "a.nc", summers(range(2000, 2005)), [20, 30, 50] * 5)
    times = np.array(["2001-09-02"], "M8[s]")
    fixes = pd.DataFrame({"time": times, "lat": 0.0, "lon": 0.0})
    for days_before, mean in ((0, 30), (2, 20)):
        found = sampling.ocean_values(path, fixes, Box(0, 1, 0, 1), days_before, lambda _: times)
        assert found["mean_sst_c"].item() == mean


def test_noon_needs_only_its_own_day_in_the_other_years(tmp_path):
    for date in ("08-11", "09-06"):
        fixes = np.array([f"{year}-{date}" for year in range(2000, 2005)], "M8[D]")
        path = generated_grids(tmp_path / "a.nc", np.ravel([fixes - 1, fixes], "F"), [1, 2] * 5)
        assert_allclose(at(path, fixes + np.timedelta64(12, "h"))["persisted_sst_c"], 2)


@pytest.mark.parametrize(("years", "expected"), [(4, np.nan), (5, 30)])
def test_a_persisted_value_needs_four_other_years(tmp_path, years, expected):
    months = summers(range(2000, 2000 + years))
    found = at(generated_grids(tmp_path / "a.nc", months, [20, 30, 50] * years), ["2001-08-16T12"])
    assert_allclose(found["persisted_sst_c"], expected)


@pytest.mark.parametrize(
    ("unit", "missing"), [("M", "2005-07"), ("M", "2005-02"), ("D", "2005-07")]
)
def test_no_earlier_period_stands_in_for_a_missing_one(tmp_path, unit, missing):
    gap = np.datetime64(missing, unit)
    path = generated_grids(tmp_path / "a.nc", gap + np.array([-2, -1, 1, 2]), [1, 2, 3, 4])
    end = (gap + 1).astype("M8[s]")
    assert_allclose(at(path, [end - 1, end, gap + 2])["prior_sst_c"], [2, np.nan, 3])


def test_fixes_get_only_what_the_grids_hold_and_the_age_of_the_prior_period(tmp_path):
    path = generated_grids(tmp_path / "a.nc", summers([2001]), [20, 30, 50], fields=["sst"])
    times = np.array(["2001-08-20", "2001-08-20", "2001-08-02"], "M8[s]")
    fixes = pd.DataFrame({"time": times, "lat": [0.9, 0, 0], "lon": 0.0}, index=[7, 7, 3])
    found = sampling.ocean_values(path, fixes, Box(-1, 1, -1, 0.5), 2, lambda _: times)
    assert list(found) == [f"{prefix}sst_c" for prefix in PREFIXES] + ["prior_age_days"]
    assert list(found.index) == [7, 7, 3]
    assert_allclose(found["prior_sst_c"], [np.nan, 20, np.nan])
    assert_allclose(found["prior_age_days"], [np.nan, 34.5, np.nan])  # from noon on 16 July
    assert sampling.blt_map(path, "2001-08-20").empty


@pytest.mark.parametrize(
    ("first", "unit", "label"),
    [
        ("1999-06", "M", "blend of June and July 1999"),
        ("2014-12", "M", "mean of December 2014"),
        ("1999-07-14", "D", "15 July 1999"),
        ("1999-07-08", "W", "7-day means blended to 15 July 1999"),
    ],
)
def test_the_map_says_what_was_drawn(tmp_path, first, unit, label):
    path = generated_grids(tmp_path / "a.nc", np.datetime64(first, unit) + np.arange(2), [1, 2])
    assert sampling.blt_map(path, "1999-07-15")["date"][0] == label


def test_the_map_of_a_daily_ocean_is_that_days_mean(tmp_path):
    path = generated_grids(tmp_path / "a.nc", np.datetime64("1999-07-14") + np.arange(3), [1, 2, 4])
    assert sampling.blt_map(path, "1999-07-15")["blt_m"].tolist() == [2, 2, 12, 12]


def test_real_persisted_sst_is_far_nearer_the_value_at_the_fix_than_the_month_before(
    real_data, tmp_path
):
    """An independent calculation gives rms distances of 0.68 and 0.24 C, on most of these fixes."""
    ersst = real_data / "ocean/ersst_v3b_1979_2016_50S50N.nc"
    build_grids([ersst], tmp_path / "layers.nc", DOMAIN, "ERSST")
    tracks = real_tracks().query("season <= 2016")
    values = sampling.ocean_values(tmp_path / "layers.nc", tracks, DOMAIN, 0, arrival_times)
    values = values[tracks["selected"] > 0].dropna()
    errors = values[["prior_sst_c", "persisted_sst_c"]].sub(values["sst_c"], axis=0)
    assert_allclose(np.sqrt((errors**2).mean()), [0.68, 0.24], atol=0.02)


def test_a_climatology_has_no_anomalies(tmp_path):
    path = generated_grids(tmp_path / "a.nc", summers([2001]), [20, 30, 50], cyclic=True)
    found = sampling.along_tracks(path, ["1990-08-16T12"], [0], [0], None)
    assert found.iloc[0].to_dict() == {p + name: 30 for p in ("", "prior_") for name in NAMES}


def test_grids_without_heat_give_none():
    old = Path(__file__).parents[1] / "stored/version_1/generated_layers.nc"
    found = at(old, ["2000-02-01"]).iloc[0]
    assert np.isfinite(found["prior_ild_m"]) and "prior_tchp_kj_cm2" not in found


def test_sampling_imports_nothing_heavy():
    code = "import sys, hurricane_tpt.ocean.sampling; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "netCDF4" in loaded and not {"xarray", "gsw", "scipy"} & set(loaded)
