"""Oceans as users meet them: each is read rightly at once, or after doing what the message says."""

import re

import gsw
import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from numpy.testing import assert_allclose

from hurricane_tpt import InputError, layer_depths, upper_ocean_heat
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids import storage
from hurricane_tpt.ocean.inspection import describe_ocean
from hurricane_tpt.ocean.lacking import why_no_values
from hurricane_tpt.ocean.sampling import sample
from hurricane_tpt.settings.loading import load_settings, workflow_home
from tests.ocean.files import build, with_time

pytestmark = pytest.mark.filterwarnings(
    "error:(?!.*a year apart):hurricane_tpt.errors.InputWarning"
)

BOX, KELVIN = Box(-70, -50, 10, 20), 273.15
MONTHS = pd.date_range("2010-06-01", periods=5, freq="MS")
# At the middle of August: the open sea, a quarter of a cell toward the coast, and inland.
TRACK = (["2010-08-16T12"] * 3, [15] * 3, [-55, -62.5, -67])
RIGHT = [28, 28, np.nan]


def sea(land=np.nan, unit="degC", times=MONTHS, **attributes):
    """26 C in the first step and a degree more in each next, with land west of 63W."""
    coords = {"time": times, "lat": np.arange(8.0, 23, 2), "lon": np.arange(-72.0, -47, 2)}
    sst = xr.DataArray(np.zeros([*map(len, coords.values())]), coords)
    sst += np.arange(len(times))[:, None, None] + 26 + KELVIN * (unit != "degC")
    sst = sst.where(sst["lon"] > -63, land).astype("f4")
    return sst.assign_attrs(attributes | ({"units": unit} if unit else {})).to_dataset(name="sst")


def along_the_track(folder, ocean, **options):
    return sample(build(folder, ocean, BOX, **options), *TRACK)["sst_c"]


def printed_setting(message):
    return yaml.safe_load(re.search(r"set ocean\.(missing_values: \[.*?\])", str(message))[1])


def packed(ocean, scale, offset):
    ocean["sst"].encoding = {
        "dtype": "i2",
        "scale_factor": scale,
        "add_offset": offset,
        "_FillValue": -32767,
    }
    return ocean


def with_ice(ocean):
    return ocean.assign(sst=ocean["sst"].where(ocean["lat"] < 21, -1000))


CODED = {
    "0 K": sea(0, "K"),
    "0 K, with no unit": sea(0, ""),
    "-99.9": sea(-99.9),
    "9999": sea(9999),
    "land and ice": with_ice(sea(-99)),
    "packed": packed(sea(-9.99), 0.0013, 10),
}


@pytest.mark.parametrize("way", CODED)
def test_the_setting_that_a_refusal_prints_leaves_the_land_out(tmp_path, way):
    with pytest.raises(InputError, match="impossible values") as refusal:
        along_the_track(tmp_path, CODED[way])
    found = along_the_track(tmp_path, CODED[way], **printed_setting(refusal.value))
    assert_allclose(found, RIGHT, atol=1e-3)


def test_the_printed_setting_keeps_the_codes_that_are_set_already(tmp_path):
    with pytest.raises(InputError) as refusal:
        along_the_track(tmp_path, CODED["land and ice"], missing_values=[-99])
    assert printed_setting(refusal.value) == {"missing_values": [-99, -1000]}


def test_the_setting_serves_inspect_and_the_functions_too(tmp_path):
    CODED["9999"].to_netcdf(path := tmp_path / "ocean.nc")
    settings = load_settings(
        workflow_home(), {"ocean": {"source": "file", "path": str(path), "missing_values": [9999]}}
    )
    assert re.search(r"sst_c +29\.0 +29\.0 +29\.0", describe_ocean([path], settings))

    water = {"thetao": ("depth", [29, 29, 99, 27, 25]), "so": ("depth", [35, -9, 35, 35, 35])}
    cast = xr.Dataset(water, {"depth": [0, 40, 60, 80, 120]})
    with pytest.raises(InputError, match=r"missing_values=\[99\]"):
        upper_ocean_heat(cast)
    heat = upper_ocean_heat(cast, missing_values=[99, -9])
    assert (heat["tchp"], heat.flagged_samples) == (pytest.approx(86.1), 2)
    assert layer_depths(cast, missing_values=[99, -9])["ild"] == pytest.approx(5 + 0.5 * 40)
    with pytest.raises(InputError, match="a list of numbers"):
        layer_depths(cast, missing_values=["land"])


def test_kelvin_that_is_labelled_celsius_is_not_taken_for_a_code(tmp_path):
    ocean = sea(unit="K")
    ocean["sst"].attrs["units"] = "degC"
    with pytest.raises(InputError, match="set the attribute units to K") as refusal:
        along_the_track(tmp_path, ocean)
    assert "missing_values" not in str(refusal.value)


FROZEN = {
    "the triple point": sea(273.16, "K"),
    "0 C in kelvin": sea(273.15, "K"),
    "sea ice": sea(-1.8),
    "packed": packed(sea(273.16, "K"), 0.00057, 289.3),
}


@pytest.mark.parametrize("way", FROZEN)
def test_land_at_freezing_is_never_blended_in(tmp_path, way):
    with pytest.warns(InputWarning, match="read as land") as said:
        assert_allclose(along_the_track(tmp_path, FROZEN[way]), RIGHT, atol=1e-3)
    (only,) = (x.message for x in said if x.category is InputWarning)  # not one for each step
    confirmed = along_the_track(tmp_path, FROZEN[way], **printed_setting(only))
    assert_allclose(confirmed, RIGHT, atol=1e-3)


def test_a_sea_that_does_freeze_is_kept(tmp_path):
    ocean = sea(-1.8)
    ocean = ocean.assign_coords(lat=ocean["lat"] + 40)
    path = build(tmp_path, ocean, Box(-70, -50, 50, 60))
    assert_allclose(sample(path, TRACK[0], [55] * 3, TRACK[2])["sst_c"][2], -1.8, 1e-6)


RANGES = {
    "a least value": sea(-99, valid_min=-3.0),
    "many impossible values": sea(xr.DataArray(-90.0 - np.arange(8), dims="lat"), valid_min=-3.0),
    "a code that a sea could have": sea(40, valid_range=[-2.0, 35.0]),
    "in packed integers": packed(sea(12, valid_min=np.int16(-500)), 0.01, 20),
    "unpacked, beside packed values": packed(sea(12, valid_min=15.0), 0.01, 20),
    "left over from kelvin": sea(valid_min=270.0, valid_max=320.0),
}


@pytest.mark.parametrize("way", RANGES)
def test_a_stated_range_is_heeded(tmp_path, way):
    assert_allclose(along_the_track(tmp_path, RANGES[way]), RIGHT, atol=1e-3)


def test_a_range_from_a_cooler_day_does_not_cut_off_the_warmest_water(tmp_path):
    ocean = sea(valid_max=27.5)
    ocean["sst"].values += (ocean["lat"].values[:, None] - 15) / 5
    assert_allclose(along_the_track(tmp_path, ocean), RIGHT, atol=1e-3)


def test_a_blank_step_is_a_gap(tmp_path):
    ocean = sea()
    ocean["sst"][[0, 3]] = np.nan
    with pytest.warns(InputWarning, match="no value in the domain for 2010-06, 2010-09"):
        path = build(tmp_path, ocean, BOX)
    found = sample(path, ["2010-07-01", "2010-08-01", "2010-09-01"], [15] * 3, [-55] * 3)
    assert_allclose(found["sst_c"], [np.nan, 27.5, np.nan])
    assert storage.notes(path, {})["dropped"]["steps_without_water"] == 2
    shown = describe_ocean([tmp_path / "ocean.nc"], load_settings(workflow_home(), {}))
    assert "step for 2010-07" in shown and "taken as a gap" in " ".join(shown.split())


@pytest.mark.parametrize(("name", "digits"), [("date", "%Y%m%d"), ("time", "%Y%m")])
def test_dates_that_are_written_as_numbers(tmp_path, name, digits):
    ocean = with_time(sea(), MONTHS.strftime(digits).astype(int)).rename(time=name)
    assert_allclose(along_the_track(tmp_path, ocean), RIGHT)
    with pytest.raises(InputError, match="holds one time step"):
        along_the_track(tmp_path, ocean.isel({name: 2}))


def test_the_final_and_preliminary_values_of_era5_are_joined(tmp_path):
    is_final = xr.DataArray([True, True, True, False, False], dims="time")
    both = xr.concat(
        [sea().where(is_final), sea().where(~is_final)], pd.Index([1, 5], name="expver")
    )
    path = build(tmp_path, both.transpose("time", ...), BOX)
    found = sample(path, ["2010-08-01", "2010-09-16"], [15] * 2, [-55] * 2)
    assert_allclose(found["sst_c"], [27.5, 29])


def test_an_unknown_dimension_is_not_called_a_depth_or_cut_to_one_step(tmp_path):
    members = xr.concat([sea() - 1, sea() + 1], "number")
    for ocean in (members, members.rename(sst="temp")):
        with pytest.raises(InputError, match=r"If a dimension counts time.*or average them"):
            along_the_track(tmp_path, ocean)
    assert_allclose(along_the_track(tmp_path, members.mean("number")), RIGHT)


def test_a_surface_salinity_is_offered_as_the_salinity(tmp_path):
    ocean = sea().assign(sal=lambda x: x["sst"].drop_attrs() * 0 + 35)
    with pytest.warns(InputWarning, match="If sal is .* name it with ocean.salinity_variable"):
        build(tmp_path, ocean, BOX)
    found = sample(build(tmp_path, ocean, BOX, salinity_variable="sal"), *TRACK)
    assert_allclose(found[["sst_c", "sss"]].iloc[0], [28, 35])


@pytest.mark.parametrize(("unit", "first"), [("MS", "2010-06"), ("YS", "2010-01 to 2010-12")])
@pytest.mark.parametrize("mark", ["end", "start"])
def test_stamps_that_are_shifted_as_advised_lie_in_their_periods(tmp_path, unit, first, mark):
    edges = pd.date_range(first[:7], periods=5, freq=unit)
    days = (edges[1:] if mark == "end" else edges[:-1]) - pd.Timestamp("2000")
    ocean = with_time(sea(times=edges[1:]), days.days, units="days since 2000-01-01", bounds="gone")
    with pytest.raises(InputError) as refusal:
        build(tmp_path, ocean, BOX)
    shift = int(re.search(rf"shifttime,(\S+)days if they mark the {mark}", str(refusal.value))[1])
    shifted = with_time(ocean, days.days + shift, **ocean["time"].attrs)
    assert storage.notes(build(tmp_path, shifted, BOX), {})["reading"]["first period"] == first


def test_seasons_are_read_once_they_have_the_bounds_that_are_asked_for(tmp_path):
    edges = (pd.date_range("2010-01", periods=5, freq="3MS") - pd.Timestamp("2000")).days
    ocean = with_time(sea(times=edges[1:]), edges[1:], units="days since 2000-01-01")
    with pytest.raises(InputError, match="start and end in a variable time_bnds"):
        build(tmp_path, ocean, BOX)
    ocean["time_bnds"] = ("time", "two"), np.column_stack([edges[:-1], edges[1:]])
    assert_allclose(along_the_track(tmp_path, ocean), RIGHT, atol=0.01)


def test_a_grid_with_no_usable_cell_is_refused(tmp_path):
    lon, lat = np.meshgrid([-280.0, -180, -80, 20], [-80.0, 15])
    coords = {"time": MONTHS, "lat": (("y", "x"), lat), "lon": (("y", "x"), lon)}
    thinned = xr.Dataset({"tos": (("time", "y", "x"), np.full((5, 2, 4), 27.0))}, coords)
    with pytest.raises(InputError, match="give a finer grid"):
        sample(build(tmp_path, thinned, Box(-100, -40, 0, 40)), *TRACK)


def lacking(path, *fixes):
    table = pd.DataFrame(fixes, columns=["time", "lat", "lon"]).astype({"time": "M8[s]"})
    assert sample(path, *(table[name] for name in table)).isna().all(axis=None)
    return why_no_values(path, table)


def test_the_cause_of_missing_values_is_the_one_that_is_measured(tmp_path):
    days = pd.date_range("2010-08-05", periods=9).delete(6)
    path = build(tmp_path, sea(times=days), BOX)
    in_the_gap, inland = ("2010-08-11", 15, -55), ("2010-08-07", 15, -67)
    assert re.match("All .* times that it lacks.* but for 2010-08-11\\.", lacking(path, in_the_gap))
    assert "climatology" not in lacking(path, in_the_gap, ("2010-08-20", 15, -55))
    assert re.fullmatch("All of these lie where it has land[^.]*.", lacking(path, inland))
    off_the_grid = lacking(path, ("2010-08-07", 15, -30))
    assert "beyond its grid" in off_the_grid and "times" not in off_the_grid
    assert re.match("67% .* land.* 33% .* times", lacking(path, in_the_gap, inland, inland))


def test_a_climatology_is_offered_only_for_files_that_can_be_one(tmp_path):
    later = ("2015-08-16T12", 15, -55)
    assert "set ocean.climatology" in lacking(build(tmp_path, sea(), BOX), later)
    path = build(tmp_path, sea(), BOX, climatology=True)
    assert_allclose(sample(path, *zip(later))["sst_c"], 28)
    two_years = sea(times=pd.date_range("2009-06", periods=17, freq="MS"))
    assert "climatology" not in lacking(build(tmp_path, two_years, BOX), later)


def glider():
    pressure = np.arange(2.0, 202, 2)
    in_situ = 29 - np.maximum(pressure - 50, 0) / 20
    theta = gsw.pt0_from_t(gsw.SA_from_SP(35, pressure, -55, 15), in_situ, pressure)
    variables = {
        "temperature": ("n", in_situ, {"standard_name": "sea_water_temperature"}),
        "temperature_qc": ("n", np.ones(100, int)),
        "potential_temperature": ("n", theta),
        "salinity": ("n", np.full(100, 35.0)),
        "pres": ("n", pressure),
    }
    return xr.Dataset(variables, {"lat": 15.0, "lon": -55.0})


@pytest.mark.parametrize("kind", [None, "in_situ", "potential"])
def test_a_flag_on_the_measured_temperature_holds_for_the_one_derived_from_it(kind):
    spiked = glider()
    spiked["temperature"][5] = spiked["potential_temperature"][5] = 20
    spiked["temperature_qc"][5] = 4
    found = upper_ocean_heat(spiked, temperature_kind=kind)
    assert_allclose(found["tchp"], upper_ocean_heat(glider())["tchp"], 1e-5)
    assert found.flagged_samples == 1


def test_absolute_salinity_is_known_by_its_name_or_asked_about():
    cast = glider()
    absolute = gsw.SA_from_SP(35, cast["pres"], -55, 15)
    cast, absolute = cast.drop_vars("salinity"), absolute.assign_attrs(units="g/kg")
    for name in ("so_abs", "SA"):
        found = layer_depths(cast.assign({name: absolute}), salinity_variable=name)
        assert_allclose(found["sss"], 35)
    with pytest.warns(InputWarning, match="standard_name of sea_water_absolute_salinity"):
        layer_depths(cast.assign(s2=absolute), salinity_variable="s2")
    told = absolute.assign_attrs(standard_name="sea_water_absolute_salinity")
    assert_allclose(layer_depths(cast.assign(s2=told), salinity_variable="s2")["sss"], 35)
