import functools

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from hurricane_tpt import data, read_tracks
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.ocean.sampling import along_tracks
from hurricane_tpt.sources import summary
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.daily import DailyOras5
from hurricane_tpt.sources.oras5 import CDS, MonthlyOras5
from hurricane_tpt.sources.plan import periods_needed, plan_periods, sampled_times, transfer_gb
from hurricane_tpt.sources.retry import Policy
from hurricane_tpt.tracks.selection import Region, select

DOMAIN = Box(-100, -40, 0, 40)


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
    times, arrivals = sampled_times(fixes, fixes.tail(1), days_before)
    before = np.append(times, arrivals)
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


@functools.cache
def atlantic():
    fixes = read_tracks(data.TRACKS, seasons=(1980, 2023))
    is_needed = select(fixes, Region(Box(-70, -50, 10, 20)))
    return fixes, is_needed & DOMAIN.contains(fixes["lat"], fixes["lon"])


def times_of(first, last):
    fixes, is_needed = atlantic()
    return sampled_times(fixes, fixes[is_needed & fixes["season"].between(first, last)], 0)


def product_of(unit, root, last_opendap_year=2018, local_files=None):
    """A product to plan with. It has no address, as a plan asks no server."""
    cache, policy = Cache(root, DOMAIN), Policy(1, 0, 1, 1)
    if unit == "D":
        return DailyOras5(cache, policy)
    settings = {"last_opendap_year": last_opendap_year, "local_files": local_files}
    return MonthlyOras5(cache, policy, opendap_url="", cds_url=None, **settings)


@pytest.mark.parametrize(
    ("unit", "seasons", "all_have_means"),
    [
        ("M", (1980, 2023), True),
        ("M", (2022, 2023), True),
        ("D", (2019, 2023), True),
        ("D", (2023, 2023), False),
    ],
    ids=str,
)
def test_the_plan_knows_which_fixes_the_ocean_step_will_give_a_persisted_value(
    tmp_path, unit, seasons, all_have_means
):
    times, arrivals = times_of(*seasons)
    product = product_of(unit, tmp_path)
    plan = plan_periods(product, times, arrivals)
    here = np.zeros(len(times))
    values = along_tracks(generated_grids(plan.periods, tmp_path), times, here, here, arrivals)
    assert values[["ild_m", "prior_ild_m"]].notna().all(axis=None)
    assert values["persisted_ild_m"].count() == plan.fixes_with_means
    assert (plan.fixes_with_means == len(times)) == all_have_means == bool(plan.for_means)
    assert CDS not in map(product.route, plan.for_means)
    words = " ".join(summary.describe(product, plan))
    assert ("fall back to the previous day" in words) == (not all_have_means)


def one_fix(date):
    return (np.array([date], dtype="datetime64[s]"),) * 2


def test_a_lone_fix_takes_its_months_in_the_four_nearest_of_the_cheap_years(tmp_path):
    plan = plan_periods(product_of("M", tmp_path), *one_fix("2021-01-05"))
    assert list(map(str, plan.along_tracks)) == ["2020-12", "2021-01"]
    winters = [(f"{year - 1}-12", f"{year}-01") for year in range(2015, 2019)]
    assert list(map(str, plan.for_means)) == [month for pair in winters for month in pair]


def test_the_users_own_months_are_the_cheapest_and_an_offline_run_stays_offline(tmp_path):
    own = [f"{year}-{month}" for year in range(1990, 1994) for month in ("08", "09")]
    for variable in ("votemper", "vosaline"):
        for month in own:
            (tmp_path / f"{variable}_ORAS5_1m_{month.replace('-', '')}_grid_T_02.nc").touch()
    product = product_of("M", tmp_path / "cache", local_files=str(tmp_path))
    assert list(map(str, plan_periods(product, *one_fix("2005-09-05")).for_means)) == own
    assert not plan_periods(product, *one_fix("1990-09-05")).for_means


def test_means_that_would_multiply_the_transfer_are_declined_and_the_plan_says_so(tmp_path):
    product = product_of("M", tmp_path, last_opendap_year=None)
    plan = plan_periods(product, *one_fix("2005-09-05"))
    assert not plan.for_means and transfer_gb(product, plan.declined) == pytest.approx(7.37, 0.01)
    words = " ".join(summary.describe(product, plan))
    assert "0 of the 1 selected" in words and "fall back to the previous month" in words
    assert "4 files to download, about 1.8 GB" in words and "no CDS key was found" in words


def test_the_means_never_ask_for_an_account_that_the_tracks_do_not_need(tmp_path):
    plan = plan_periods(product_of("M", tmp_path, last_opendap_year=1981), *one_fix("1980-09-05"))
    assert not plan.for_means and not plan.declined and not plan.fixes_with_means


def test_a_disk_that_is_too_small_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(summary, "_free_gb", lambda _: 0.5)
    product = product_of("M", tmp_path)
    with pytest.warns(InputWarning, match=r"may need 1\.5 GB, but its disk has 500 MB free"):
        summary.describe(product, plan_periods(product, *one_fix("2021-09-05")))


def test_the_calendar_lists_runs_of_months():
    months = np.array(["1999-01", "1999-06", "1999-07", "1999-08", "2000-12"], "datetime64[M]")
    (line,) = summary.calendar(list(months))
    assert line.split() == ["1999", "Jan,", "Jun-Aug", "2000", "Dec"]
