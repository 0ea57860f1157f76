import cftime
import numpy as np
import pytest
from numpy.testing import assert_allclose

from hurricane_tpt import cf_time


@pytest.mark.parametrize("calendar", ["standard", "julian", "noleap", "all_leap", "360_day"])
@pytest.mark.parametrize(
    "units", ["days since 1858-11-17", "hours since 1-1-1 00:00:0.0", "min since 1979-01-01T06:30Z"]
)
def test_many_times_at_once_are_those_of_cftime_one_by_one(units, calendar):
    counts = np.random.default_rng(0).integers(0, 4_000_000, 50) / 4
    dates = cftime.num2date(counts, units, calendar)
    expected = cftime.date2num(dates, "seconds since 1970-01-01", calendar)
    assert_allclose(cf_time.seconds_since_1970(counts, units, calendar), expected, rtol=1e-15)


@pytest.mark.parametrize(
    ("units", "count", "expected"),
    [
        ("months since 1959-12-31", 0.5, "1960-01-15T00:00"),
        ("months since 1959-12-31", 1.5, "1960-02-15T00:00"),
        ("months since 1959-12-31", 2, "1960-02-28T00:00"),
        ("Months since 1960-01-01 00:00", 0.5, "1960-01-15T00:00"),
        ("months since 1960-01-15", 13, "1961-02-15T00:00"),
        ("months since 1960-01", -1, "1959-12-01T00:00"),
        ("years since 1999-12-31", 0.54, "2000-07-15T00:00"),
        ("hours since 1979-01-01 06", 1, "1979-01-01T07:00"),
        ("hours since 1979-01-01  06:00", 1, "1979-01-01T07:00"),
        ("seconds since 1992-10-8 15:15:00 -6:00", 0, "1992-10-08T21:15"),  # CF's own example
        ("hours since 0000-01-01", 24, "0000-01-02T00:00"),
        ("day as %Y%m%d.%f", 20050716.5, "2005-07-16T12:00"),
        ("year as %Y.%f", 2005.5, "2005-07-02T00:00"),
    ],
)
def test_dates_are_those_that_the_units_mean(units, count, expected):
    assert cf_time.dates([count], units)[0].isoformat(timespec="minutes") == expected


@pytest.mark.parametrize(
    "units", ["days", "days since launch", "furlongs since 2000-01-01", "months since 2000-01-01"]
)
def test_units_without_a_date_or_a_fixed_length_are_refused(units):
    with pytest.raises(ValueError, match=r"units|fixed length"):
        cf_time.seconds_since_1970([0], units)
