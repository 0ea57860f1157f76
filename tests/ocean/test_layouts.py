"""One ocean in every layout, unit and calendar gives one table."""

import cftime
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from hurricane_tpt import layer_depths
from hurricane_tpt.ocean.sampling import sample
from tests.ocean.files import (
    ABSOLUTE,
    CONSERVATIVE,
    DEPTH,
    DIMS,
    DOMAIN,
    IN_SITU,
    LON,
    OCEAN,
    TIMES,
    as_oras5,
    as_woa,
    build,
    labelled,
    random_points,
    with_time,
)


def packed():
    ocean = OCEAN.copy()
    for name in ocean.data_vars:
        ocean[name].encoding = {"dtype": "i4", "scale_factor": 1e-7, "_FillValue": -(2**31) + 1}
    return ocean


def stamped_at_the_end():
    days = (pd.date_range("2003-01-01", periods=13, freq="MS") - TIMES[0]).days.to_numpy()
    ocean = with_time(OCEAN, days[1:], units="days since 2003-01-01", calendar="noleap", bounds="b")
    return ocean.assign(b=(("time", "two"), np.column_stack([days[:-1], days[1:]])))


LAYOUTS = {
    "glorys, packed": packed,
    "oras5": as_oras5,
    "woa": as_woa,
    "en4": lambda: xr.Dataset(
        {
            "temperature": labelled(
                OCEAN["thetao"] + 273.15, units="K", long_name="Potential temp."
            ),
            "salinity": OCEAN["so"],
        }
    ),
    "godas": lambda: [
        ("pottmp.nc", (OCEAN["thetao"] + 273.15).rename(depth="level").to_dataset(name="pottmp")),
        ("salt.nc", labelled(OCEAN["so"] / 1000, units="kg/kg").to_dataset(name="salt")),
    ],
    "teos-10": lambda: xr.Dataset(
        {
            "bigthetao": labelled(CONSERVATIVE),
            "x": labelled(ABSOLUTE, standard_name="sea_water_absolute_salinity"),
        }
    ),
    "0-360": lambda: OCEAN.assign_coords(lon=LON % 360).sortby("lon"),
    "upside down": lambda: OCEAN.isel({name: slice(None, None, -1) for name in DIMS}),
    "any order": lambda: OCEAN.transpose("lon", "time", "lat", "depth").expand_dims("member"),
    "height in cm": lambda: OCEAN.assign_coords(depth=("depth", -100 * DEPTH, {"units": "cm"})),
    "zeros on land": lambda: OCEAN.fillna(0),
    "undeclared fill": lambda: OCEAN.fillna(1e20),
    "months since": lambda: with_time(OCEAN, np.arange(12) + 36.5, units="months since 2000-01-01"),
    "360 days": lambda: with_time(
        OCEAN, np.arange(12) * 30 + 15, units="days since 2003-01-01", calendar="360_day"
    ),
    "bounds": stamped_at_the_end,
    "month numbers": lambda: with_time(OCEAN, range(1, 13)).rename(time="month"),
    "year zero": lambda: with_time(
        OCEAN, 366 + 730.485 * np.arange(12), units="hour since 0000-01-01"
    ),
}


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return sample(build(tmp_path_factory.mktemp("base"), OCEAN), *random_points(DOMAIN))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_ocean_in_every_layout_gives_the_same_depths(tmp_path, expected, layout):
    found = sample(build(tmp_path, LAYOUTS[layout]()), *random_points(DOMAIN))
    assert_allclose(found, expected, rtol=0, atol=1e-3)


def test_sampling_agrees_with_xarray_away_from_land(expected):
    time, lat, lon = (xr.DataArray(values) for values in random_points(DOMAIN))
    centres = TIMES + pd.to_timedelta(TIMES.days_in_month / 2, unit="D")
    blt = layer_depths(OCEAN)["blt"].assign_coords(time=centres.as_unit("s"))
    theirs = blt.interp(time=time, lat=lat, lon=lon).values
    assert np.isfinite(theirs).sum() > 200
    assert_allclose(expected["blt_m"][np.isfinite(theirs)], theirs[np.isfinite(theirs)], atol=1e-4)


def in_calendar(calendar, where, bounds, unit):
    """Date the months in a calendar, with each stamp at a share of its month."""
    units = f"{unit} since 1850-01-01"
    firsts = [cftime.datetime(2003 + k // 12, k % 12 + 1, 1, calendar=calendar) for k in range(13)]
    edges = np.asarray(cftime.date2num(firsts, units), dtype=float)
    about = {"units": units, "calendar": calendar, **({"bounds": "edges"} if bounds else {})}
    ocean = with_time(OCEAN, edges[:-1] + where * np.diff(edges), **about)
    return ocean.assign(edges=(("time", "two"), np.column_stack([edges[:-1], edges[1:]])))


CALENDARS = ["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"]
TEMPERATURES = [
    ("thetao", OCEAN["thetao"], {"units": "degC"}),
    ("pottmp", OCEAN["thetao"] + 273.15, {"units": "K"}),
    ("theta", OCEAN["thetao"] * 1.8 + 32, {"units": "degF"}),
    ("a", IN_SITU, {"standard_name": "sea_water_temperature"}),
    ("bigthetao", CONSERVATIVE + 273.15, {}),
]
SALINITIES = [
    ("so", OCEAN["so"], {"units": "0.001"}),
    ("salt", OCEAN["so"] / 1000, {"units": "kg/kg"}),
    ("psal", OCEAN["so"] / 1000, {"units": "psu"}),
    ("b", ABSOLUTE, {"standard_name": "sea_water_absolute_salinity"}),
]
LEVELS = [("depth", 1, "m"), ("lev", 100, "centimeters"), ("z", -1, "m"), ("depth_std", 1e-3, "km")]


@pytest.mark.filterwarnings("ignore:psal is labelled")
@pytest.mark.parametrize("seed", range(20))
def test_random_mixtures_of_layout_unit_and_calendar_give_the_same_table(tmp_path, expected, seed):
    rng = np.random.default_rng(seed)

    def one_of(choices):
        return choices[rng.integers(len(choices))]

    where, bounds = one_of([(0, False), (0.5, False), (0.98, False), (0.5, True), (1, True)])
    ocean = in_calendar(CALENDARS[seed % 6], where, bounds, one_of(["days", "hours", "seconds"]))
    fields, land = (TEMPERATURES[seed % 5], SALINITIES[seed % 4]), one_of([np.nan, 1e20])
    ocean = ocean.drop_vars(["thetao", "so"]).assign(
        {name: (DIMS, x.transpose(*DIMS).fillna(land).values, about) for name, x, about in fields}
    )
    ocean = ocean.assign_coords(lon=LON % 360).sortby("lon") if rng.random() < 0.5 else ocean
    ocean = ocean.isel({name: slice(None, None, one_of([1, -1])) for name in DIMS})
    ocean = ocean.transpose(*rng.permutation(DIMS).tolist(), "two")
    name, factor, unit = one_of(LEVELS)
    levels = (name, ocean["depth"].values * factor, {"units": unit})
    ocean = ocean.rename(depth=name).assign_coords({name: levels})
    if rng.random() < 0.5:
        lat, lon = xr.broadcast(ocean["lat"], ocean["lon"])
        ocean = ocean.assign_coords(nav_lat=lat, nav_lon=lon).drop_vars(["lat", "lon"])
    parts = one_of(
        [
            [ocean],
            [ocean.isel(time=slice(5, None)), ocean.isel(time=slice(5))],
            [ocean.drop_vars(field[0]) for field in fields],
        ]
    )
    path = build(tmp_path, [(f"{k}.nc", part) for k, part in enumerate(parts)])
    assert_allclose(sample(path, *random_points(DOMAIN)), expected, rtol=0, atol=1e-3)
