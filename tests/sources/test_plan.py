import numpy as np
import pandas as pd
import pytest
import xarray as xr

from hurricane_tpt import data, read_tracks
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids import build_grids
from hurricane_tpt.ocean.sampling import along_tracks
from hurricane_tpt.sources.plan import periods_needed, sampled_times
from hurricane_tpt.tracks.arrival import arrival_times
from hurricane_tpt.tracks.selection import Region, select


def test_months_that_bracket_each_time():
    needed = periods_needed(["2014-12-20", "2018-01-03", "2018-06-16"], "M")
    assert list(map(str, needed)) == ["2014-12", "2015-01", "2017-12", "2018-01", "2018-06"]


@pytest.mark.parametrize("unit", ["M", "D"])
def test_the_period_before_is_the_last_that_had_ended(unit):
    hours = 6 * np.random.default_rng(0).integers(0, 4 * 800, 200)
    calendar = np.arange("1999-10", "2002-06", dtype=f"datetime64[{unit}]")
    ends = calendar[1:].astype("datetime64[h]")
    for time in [*(np.datetime64("2000-01-01T00") + hours.astype("timedelta64[h]")), *ends[3:9]]:
        assert periods_needed([], unit, [time]) == [calendar[:-1][ends <= time][-1]]


@pytest.mark.parametrize(
    ("unit", "days_before", "expected"),
    [
        ("M", 0, ["2005-07", "2005-08", "2005-09"]),
        ("D", 0, ["2005-08-29", "2005-09-02", "2005-09-03"]),
        ("D", 3, ["2005-08-26", "2005-08-30", "2005-08-31"]),
    ],
)
def test_a_storm_may_arrive_while_it_is_not_yet_selected(unit, days_before, expected):
    # One degree a day along the equator: four days earlier it was 445 km away, five 556 km.
    times = pd.date_range("2005-08-25T12", "2005-09-03T12", freq="D")
    fixes = pd.DataFrame({"storm_id": "a", "time": times, "lat": 0.0, "lon": np.arange(10.0)})
    fixes.index += 100
    times, before = sampled_times(fixes, fixes.tail(1), days_before)
    assert list(map(str, periods_needed(times, unit, before))) == expected


def generated_grids(periods, folder):
    """Grids of just these periods, at four points of one unchanging profile."""
    periods = np.array(periods)
    bounds = np.column_stack([periods, periods + np.ones(1, np.diff(periods).dtype)])
    bounds = bounds.astype("datetime64[s]").astype("int64")
    about_time = {"units": "seconds since 1970-01-01", "bounds": "bounds"}
    coords = {"depth": [0.0, 5, 200], "lat": [0.0, 1], "lon": [0.0, 1]}
    one = xr.DataArray(1.0, {"time": ("time", bounds.mean(axis=1), about_time)}, ["time"])
    one = one * xr.DataArray(1.0, coords, list(coords))
    theta = 28 - 0.02 * one * one["depth"]
    ocean = xr.Dataset({"thetao": theta, "so": 35 * one, "bounds": (("time", "side"), bounds)})
    ocean["time"].attrs = about_time
    ocean.to_netcdf(folder / "generated.nc")
    build_grids([folder / "generated.nc"], folder / "grids.nc", Box(0, 1, 0, 1), "generated")
    return folder / "grids.nc"


def test_the_papers_plan_gives_every_fix_its_values_from_before_the_storm(tmp_path):
    fixes = read_tracks(data.TRACKS, seasons=(1980, 2023))
    is_needed = select(fixes, Region(Box(-70, -50, 10, 20)))
    is_needed &= Box(-100, -40, 0, 40).contains(fixes["lat"], fixes["lon"])
    times, before = sampled_times(fixes, fixes[is_needed], 0)
    months = periods_needed(times, "M", before)
    assert len(months) == pytest.approx(207, abs=5)

    here, arrivals = np.zeros(len(times)), arrival_times(fixes)[is_needed]
    values = along_tracks(generated_grids(months, tmp_path), times, here, here, arrivals)
    assert values[["ild_m", "prior_ild_m"]].notna().all(axis=None)
    years = pd.DatetimeIndex(months).month.value_counts()
    month_before = (pd.DatetimeIndex(arrivals) - pd.DateOffset(months=1)).month
    np.testing.assert_array_equal(values["anomaly_ild_m"].notna(), years[month_before] >= 5)
