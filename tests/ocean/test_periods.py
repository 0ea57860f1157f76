"""The period of each step, and the ocean between steps."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from hurricane_tpt import InputError
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.ocean.files import catalogue
from hurricane_tpt.ocean.sampling import along_tracks, coverage
from tests.ocean.files import (
    TIMES,
    as_woa,
    at,
    build,
    uniform,
    with_time,
)


def test_time_across_the_year_and_never_across_a_gap(tmp_path):
    path = build(tmp_path, uniform([20, 51, 80], ["2014-12-01", "2015-01-01", "2015-06-01"]))
    assert_allclose(at(path, "2014-12-16T12", "2015-01-01", "2015-01-16"), [20, 35.5, 50.5])
    assert at(path, "2014-12-10", "2015-01-20", "2015-04-01", "2015-06-20").isna().all()


def test_the_prior_value_is_the_month_that_has_ended(tmp_path):
    path = build(tmp_path, uniform([20, 51, 80], ["2014-12-01", "2015-01-01", "2015-06-01"]))
    times = ["2014-12-31T18", "2015-01-01", "2015-01-31T18", "2015-02-20", "2015-06-20"]
    found = along_tracks(path, times, [0.5] * 5, [0.5] * 5, times)["prior_ild_m"]
    assert_allclose(found, [np.nan, 20, 20, 51, np.nan])


def test_daily_means_are_centred_at_noon(tmp_path):
    path = build(tmp_path, uniform([20, 40], ["2003-08-01", "2003-08-02"]))
    assert_allclose(at(path, "2003-08-01T12", "2003-08-02T00"), [20, 30])


def test_a_climatology_is_cyclic_also_in_leap_years(tmp_path):
    path = build(tmp_path, uniform(np.arange(12) * 3.1 + 20, TIMES), climatology=True)
    assert_allclose(
        at(path, "1984-01-01", "2020-02-15T12", "1999-12-16T12"), [37.05, 23.1, 54.1], 1e-6
    )
    assert coverage(path) == "the whole year"


@pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")
def test_one_month_of_a_climatology_serves_the_year_only_with_a_warning(tmp_path):
    january = list(as_woa())[:2]
    with pytest.warns(InputWarning, match=r"t01_01\.nc is the only step"):
        build(tmp_path, january)
    build(tmp_path, january, climatology=True)
    build(tmp_path, list(as_woa()))


def days(*dates):
    return (np.array(dates, dtype="M8[s]") - np.datetime64("1990-01-01")) / np.timedelta64(1, "D")


def stamped(times, variables=None, units="days since 1990-01-01", **attributes):
    ocean = uniform(20.0 + np.arange(len(times)), ["2000"] * len(times))
    ocean = with_time(ocean, np.array(times, dtype=float), units=units, **attributes)
    return ocean.assign(variables or {})


def pairs(starts, ends, **attributes):
    return ("time", "two"), np.column_stack([starts, ends]), attributes


def scanned(folder, files, climatology=None):
    files = {"ocean.nc": files} if isinstance(files, xr.Dataset) else dict(files)
    for name, dataset in files.items():
        dataset.to_netcdf(folder / name)
    paths = [folder / name for name in files]
    series = catalogue.scan(paths, dict.fromkeys(catalogue.ROLES), climatology)
    return [catalogue.describe(step[0], series.cyclic) for step in series.steps]


def as_snapshots(ocean):
    ocean["thetao"].attrs = ocean["so"].attrs = {"cell_methods": "area: mean time: point"}
    return ocean


STARTS, ENDS = days("2005-07", "2005-08"), days("2005-08", "2005-09")
LONG_AGO, MIDDLES = days("1991-07", "1991-08"), STARTS + 15
DATED, EVERY_YEAR = ["2005-07", "2005-08"], ["July", "August"]
UNITS = {"units": "days since 1990-01-01"}
SECONDS = {"units": "seconds since 1900-01-01"}
STATED = {
    "bounds that nothing names": (stamped(ENDS, {"time_bnds": pairs(STARTS, ENDS)}), DATED),
    "bounds in their own units": (
        stamped(
            ENDS, {"b": pairs([0, 744], [744, 1488], units="hours since 2005-07-01")}, bounds="b"
        ),
        DATED,
    ),
    "bounds on the last day": (stamped(MIDDLES, {"b": pairs(STARTS, ENDS - 1)}, bounds="b"), DATED),
    "bounds in months": (
        stamped([7, 8], {"b": pairs([6, 7], [7, 8])}, "months since 2005-01-01", bounds="b"),
        DATED,
    ),
    "gfdl": (
        stamped(ENDS, {"average_T1": ("time", STARTS, UNITS), "average_T2": ("time", ENDS, UNITS)}),
        DATED,
    ),
    "months in the name": ({"pop.h.200507-200508.nc": stamped(ENDS, bounds="gone")}, DATED),
    "a month in each name": (
        {f"pop.h.{month}.nc": stamped([end]) for month, end in zip(DATED, ENDS, strict=True)},
        DATED,
    ),
    "a cut from a longer file": ({"a_200506-200508.nc": stamped(STARTS)}, DATED),
    "coverage": (
        stamped(ENDS).assign_attrs(
            time_coverage_start="2005-07-01", time_coverage_end="2005-09-01"
        ),
        DATED,
    ),
    "absent bounds, mid-month": (stamped(MIDDLES, bounds="gone"), DATED),
    "a zone in the units": (stamped([0, 31], units="days since 2005-07-01 00:00 +09:00"), DATED),
    "single precision": (
        stamped([0, 0]).assign_coords(
            time=("time", ((STARTS + 32872) * 86400 - 128).astype("f4"), SECONDS)
        ),
        DATED,
    ),
    "ordinals as days since the year 1": (
        stamped(STARTS + 726467, units="days since 0001-01-01"),
        DATED,
    ),
    "true days since the year 1": (stamped(STARTS + 726469, units="days since 0001-01-01"), DATED),
    "absolute days": (stamped([20050716.5, 20050831.75 - 1], units="day as %Y%m%d.%f"), DATED),
    "absolute months": (stamped([200507, 200508.5], units="month as %Y%m.%f"), DATED),
    "months since a year's last day": (stamped([6.5, 7.5], units="months since 2004-12-31"), DATED),
    "bounds in months since a year's last day": (
        stamped([6.5, 7.5], {"b": pairs([6, 7], [7, 8])}, "months since 2004-12-31", bounds="b"),
        DATED,
    ),
    "years since": (stamped([5.54, 5.625], units="years since 2000-01-01"), DATED),
    "seasons in months since": (
        stamped([1.5, 4.5], units="months since 2005-01-01"),
        ["2005-01-01 to 2005-03-30", "2005-03-31 to 2005-06-27"],
    ),
    "snapshots": (
        as_snapshots(stamped(STARTS)),
        ["2005-06-15 to 2005-07-15", "2005-07-16 to 2005-08-15"],
    ),
    "ymonmean": (stamped(MIDDLES, {"b": pairs(LONG_AGO, ENDS)}, bounds="b"), EVERY_YEAR),
    "ymonmean of bare stamps": (
        stamped(MIDDLES, {"b": pairs(LONG_AGO + 15, MIDDLES)}, bounds="b"),
        EVERY_YEAR,
    ),
    "climatology bounds outrank the stamp": (
        stamped(MIDDLES - 2740, {"b": pairs(LONG_AGO, ENDS)}, climatology="b"),
        EVERY_YEAR,
    ),
    "means of decades": (
        stamped(
            days("1995", "2005"),
            {"b": pairs(days("1990", "2000"), days("2000", "2010"))},
            bounds="b",
        ),
        ["1990-01 to 1999-12", "2000-01 to 2009-12"],
    ),
}


@pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")
@pytest.mark.parametrize("way", STATED)
def test_every_way_to_state_a_period_counts(tmp_path, way):
    files, expected = STATED[way]
    assert scanned(tmp_path, files) == expected


def test_a_climatology_of_many_years_has_each_month_in_its_place(tmp_path):
    first, last = (np.arange(f"{y}-01", f"{y + 1}-01", dtype="M8[M]") for y in (1991, 2020))
    ocean = stamped(days(*last) + 15, {"b": pairs(days(*first), days(*last + 1))}, bounds="b")
    for setting in (None, True):
        path = build(tmp_path, ocean, climatology=setting)
        assert_allclose(at(path, "1985-01-16T12", "2030-07-16T12"), [20, 26])


@pytest.mark.parametrize("day", ["01-01", "07-02", "12-31"])
def test_annual_means_cover_their_year(tmp_path, day):
    with pytest.warns(InputWarning, match="mean of its calendar year"):
        found = scanned(tmp_path, stamped(days(f"2003-{day}", f"2004-{day}")))
    assert found == ["2003-01 to 2003-12", "2004-01 to 2004-12"]


@pytest.mark.parametrize("month", ["01", "06", "07", "12"])
def test_one_month_of_each_year_stays_a_month(tmp_path, month):
    with pytest.warns(InputWarning, match="a year apart .* the month of its stamp"):
        found = scanned(tmp_path, stamped(days(f"2003-{month}-16", f"2004-{month}-16")))
    assert found == [f"2003-{month}", f"2004-{month}"]


def test_february_to_january_may_be_a_year_stamped_at_its_ends(tmp_path):
    ocean = stamped(days(*np.arange("2005-02", "2006-02", dtype="M8[M]")))
    with pytest.warns(InputWarning, match="stamped at its end"):
        assert scanned(tmp_path, ocean)[0] == "2005-02"


def test_one_label_of_a_snapshot_serves_both_variables(tmp_path):
    ocean = as_snapshots(stamped(STARTS))
    ocean["so"].attrs = {}
    assert scanned(tmp_path, ocean) == STATED["snapshots"][1]


def test_days_of_a_360_day_calendar_leave_no_gap(tmp_path):
    about = {"units": "days since 2005-01-01", "calendar": "360_day"}
    path = build(tmp_path, stamped(np.array([57, 58, 59, 60, 239, 240]) + 0.5, **about))
    assert_allclose(at(path, "2005-02-28T12", "2005-03-01", "2005-08-31T18"), [20, 21.5, 24.5])


def test_seasons_and_the_year_give_way_to_their_months(tmp_path):
    files = list(as_woa())
    files += [
        (name.replace("01_01", f"{code}_01"), one)
        for name, one in files[:2]
        for code in ("00", 13, 16)
    ]
    with pytest.warns(InputWarning, match="3 steps of .* shorter steps cover"):
        assert scanned(tmp_path, files) == [f"{time:%B}" for time in TIMES]


def test_running_means_are_read_with_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="running means"):
        scanned(tmp_path, stamped(MIDDLES, {"b": pairs(STARTS - 30, ENDS + 30)}, bounds="b"))


def every(step, first, count):
    return days(first) + step * np.arange(count)


MONTHS = days(*np.arange("2004-01", "2006-01", dtype="M8[M]"))
UNEVEN = {
    "noon, then midnight": [every(1, "2005-08-20T12", 12), every(1, "2005-09-01", 12)],
    "noon, then midnight of the same day": [
        every(1, "2005-08-20", 13),
        every(1, "2005-09-01T12", 12),
    ],
    "mid-month, then the first": [MONTHS[:12] + 15, MONTHS[12:]],
    "eight days, afresh each year": [every(8, "2004-01-01", 46), every(8, "2005-01-01", 46)],
    "weeks, afresh each year": [every(7, "2005-01-01", 53), every(7, "2006-01-01", 53)],
    "thirds of months": [np.ravel(MONTHS[:, None] + [4, 14, 24])],
    "five days, then days": [every(5, "2005-01-03T12", 12), every(1, "2005-03-02T12", 80)],
    "days, then five days": [every(1, "2005-01-01T12", 60), every(5, "2005-03-04T12", 12)],
    "five days, then days too soon": [every(5, "2005-01-03", 12), every(1, "2005-02-28T12", 20)],
    "months, then days": [MONTHS[:12] + 15, every(1, "2005-01-01T12", 40)],
}


@pytest.mark.filterwarnings("ignore:.*start afresh", "error:.*two data sets")
@pytest.mark.parametrize("way", UNEVEN)
def test_an_odd_step_leaves_no_time_without_a_value_and_a_true_gap_stays_open(tmp_path, way):
    stamps = np.concatenate(UNEVEN[way])
    lost = len(stamps) - 3
    path = build(tmp_path, stamped(np.delete(stamps, lost)))

    def as_times(numbers):
        return np.datetime64("1990-01-01") + (86400 * numbers).astype("m8[s]")

    times = as_times(np.linspace(stamps[2], stamps[lost - 2], 500))
    found = along_tracks(path, times, [0.5] * 500, [0.5] * 500, times)
    assert found[["ild_m", "prior_ild_m"]].notna().all(axis=None)
    assert at(path, *as_times(stamps[[lost]])).isna().all()


@pytest.mark.filterwarnings("ignore:.*start afresh")
@pytest.mark.parametrize(
    "stamps",
    [
        every(7, "2005-01-02", 30),
        np.concatenate(UNEVEN["eight days, afresh each year"]),
        *UNEVEN["thirds of months"],
    ],
    ids=["weeks", "eight days", "thirds of months"],
)
def test_a_prior_step_is_over_even_if_its_stamp_marks_its_start(tmp_path, stamps):
    path = build(tmp_path, stamped(stamps))
    numbers = np.arange(stamps[2], stamps[-1], 0.25)
    times = np.datetime64("1990-01-01") + (86400 * numbers).astype("m8[s]")
    found = along_tracks(path, times, [0.5] * len(times), [0.5] * len(times), times)
    step = (found["prior_ild_m"] - 20).round().astype(int)
    latest_safe = np.searchsorted(stamps, numbers, side="right") - 2
    assert np.all(step <= latest_safe) and np.mean(step == latest_safe) > 0.85


def test_days_that_follow_guessed_periods_are_taken_as_soon_as_they_end(tmp_path):
    path = build(tmp_path, stamped(np.concatenate(UNEVEN["five days, then days"])))
    found = along_tracks(path, ["2005-04-02"], [0.5], [0.5], ["2005-04-02"])
    assert_allclose(found["prior_age_days"], 0.5)


def test_weeks_with_bounds_are_taken_as_soon_as_they_end(tmp_path):
    starts = every(7, "2005-01-02", 4)
    path = build(tmp_path, stamped(starts + 3.5, {"time_bnds": pairs(starts, starts + 7)}))
    found = along_tracks(path, ["2005-01-16"], [0.5], [0.5], ["2005-01-16"])
    assert_allclose(found["prior_ild_m"], 21)


def test_composites_that_start_afresh_each_year_may_be_stamped_at_their_start(tmp_path):
    with pytest.warns(InputWarning, match="start afresh on 1 January"):
        scanned(tmp_path, stamped(np.concatenate(UNEVEN["eight days, afresh each year"])))


@pytest.mark.parametrize(
    ("shorter", "message"),
    [
        (every(5, "2004-01-03T12", 146), "are 5 days apart, but others lie between them"),
        (every(10, "2004-01-03T12", 36), "keep no one spacing"),
    ],
)
def test_months_among_shorter_steps_are_read_with_a_warning(tmp_path, shorter, message):
    files = {"months.nc": stamped(MONTHS[:12]), "shorter.nc": stamped(shorter)}
    with pytest.warns(InputWarning, match=f"{message}.*narrow ocean.path"):
        assert len(scanned(tmp_path, files)) == 12 + len(shorter)


def test_monthly_snapshots_stay_on_their_stamps(tmp_path):
    ocean = uniform(20.0 + np.arange(12), TIMES)
    ocean["thetao"].attrs["cell_methods"] = "time: point"
    path = build(tmp_path, ocean)
    assert_allclose(at(path, *TIMES, "2003-02-15"), [*range(20, 32), 21.5], rtol=1e-6)


def test_patchy_days_stay_days(tmp_path):
    dates = ["2005-07-01", "2005-07-02", "2005-07-04", "2005-07-06", "2005-07-08"]
    assert scanned(tmp_path, stamped(days(*dates))) == dates


def undated():
    return stamped([0]).isel(time=0, drop=True)


UNCLEAR = {
    "could be the month that ends then": stamped(ENDS, bounds="gone"),
    "CESM's ocean": stamped(ENDS).rename(depth="z_t"),
    "season's start, middle or end": stamped(days("2005-03", "2005-06", "2005-09")),
    "b says 1991-07-01": stamped(MIDDLES, {"b": pairs(LONG_AGO, LONG_AGO + 31)}, bounds="b"),
    "days from the next": stamped(
        days("2005-06-16", "2005-07-02", "2005-07-16", "2005-08-16", "2005-09-16", "2005-10-16")
    ),
    "steps of one length": stamped(
        MIDDLES, {"b": pairs(STARTS[[0, 0]], days("2005-08", "2005-10"))}, bounds="b"
    ),
    "have no time axis": {"2005_07.nc": undated(), "2005_08.nc": undated()},
    "a.nc is dated, but .*b.nc is a climatology": {"a.nc": stamped(MIDDLES), "b.nc": undated()},
    "salinity is for other periods, such as July": {
        "t.nc": stamped(MIDDLES)[["thetao"]],
        "s.nc": stamped(MIDDLES, climatology="b")[["so"]],
    },
    "is in 'second', which names no date": stamped([1, 2], units="second"),
}


@pytest.mark.parametrize("message", UNCLEAR)
def test_an_unclear_time_is_refused_with_its_cause(tmp_path, message):
    with pytest.raises(InputError, match=message):
        scanned(tmp_path, UNCLEAR[message])


def test_several_years_are_no_climatology(tmp_path):
    with pytest.raises(InputError, match="for July; they are of different years"):
        scanned(tmp_path, stamped(np.append(MIDDLES, MIDDLES + 365)), climatology=True)
