"""Whether an ocean's salinity has seasons, as measured from its grids."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids import storage
from hurricane_tpt.variables import OCEAN_FIELDS, OceanData
from tests.ocean.files import build, uniform

OF_SALINITY = tuple(x for x, field in OCEAN_FIELDS.items() if OceanData.SALINITY in field.needs)
MONTHS = pd.date_range("2003-01-01", periods=24, freq="MS")
SEPTEMBERS = pd.date_range("2003-09-01", periods=3, freq="12MS")
YEARS = pd.date_range("2003-01-01", periods=3, freq="YS")


@pytest.mark.filterwarnings("ignore:the ocean's steps are a year apart")
@pytest.mark.parametrize(
    ("times", "salinity", "has_seasons"),
    [
        (MONTHS, 35 + 0.01 * np.sin(np.arange(24) / 2), True),
        (MONTHS, np.r_[[35] * 23, 35.1], True),
        (SEPTEMBERS, [35, 35.1, 35.2], True),
        (MONTHS, 35, False),
        (MONTHS, [35] * 24, False),
        (MONTHS, 35 + 0.001 * (np.arange(24) % 2), False),
        (MONTHS, np.repeat([35, 36], 12), False),
        (YEARS, [35, 35.1, 35.2], False),
    ],
    ids=[
        *("monthly", "in one year only", "each September", "no time axis", "repeated"),
        *("repeated and repacked", "each year's mean repeated", "annual steps"),
    ],
)
def test_salinity_has_seasons_if_it_changes_within_a_year(tmp_path, times, salinity, has_seasons):
    ocean = uniform(30.0 + np.arange(len(times)), times)
    field = ocean["so"].isel(time=0, drop=True) * 0
    ocean["so"] = field + xr.DataArray(salinity, dims=["time"] * np.ndim(salinity))
    facts = storage.facts(build(tmp_path, ocean, Box(0, 1, 0, 1)))
    assert facts.seasonless == (() if has_seasons else OF_SALINITY)


def test_an_ocean_without_salinity_has_nothing_that_rests_on_it(tmp_path):
    ocean = uniform(np.full(24, 30.0), MONTHS).drop_vars("so")
    assert storage.facts(build(tmp_path, ocean, Box(0, 1, 0, 1))).seasonless == ()
