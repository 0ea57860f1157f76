"""Observed profiles: lists of points, flags, adjusted values and failed samples."""

import gsw
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from hurricane_tpt import InputError, layer_depths, upper_ocean_heat
from hurricane_tpt.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")
DIMS = ("N_PROF", "N_LEVELS")
DEPTH = np.array([2.0, 5, 15, 30, 50, 80, 120, 200])
ILD = np.array([20.0, 30, 40, 50])


def generated_casts():
    """Four casts that cool linearly, so that their ILD is `ILD`."""
    theta = 29 - 0.5 * (DEPTH - 5) / (ILD[:, None] - 5)
    return xr.Dataset(
        {
            "TEMP": (DIMS, theta, {"long_name": "potential temperature"}),
            "PSAL": (DIMS, np.full(theta.shape, 35.0)),
            "DEPTH": (DIMS, np.tile(DEPTH, (4, 1))),
            "LATITUDE": ("N_PROF", [10.0, 11, 12, 13]),
            "LONGITUDE": ("N_PROF", [-50.0] * 4),
            "PLATFORM_NUMBER": ("N_PROF", ["a", "a", "b", "b"]),
            "CYCLE_NUMBER": ("N_PROF", [1, 2, 1, 2]),
        }
    )


def as_points(casts):
    return casts.stack(row=DIMS, create_index=False)


def lower_case(casts):
    return casts.rename({name: name.lower() for name in casts.data_vars})


def as_ragged(attribute):
    casts = generated_casts()
    points = as_points(casts[["TEMP", "PSAL", "DEPTH"]]).assign(LATITUDE=casts["LATITUDE"])
    if attribute == "sample_dimension":
        return points.assign(size=("N_PROF", [8] * 4, {attribute: "row"}))
    return points.assign(parent=("row", np.arange(32) // 8, {attribute: "N_PROF"}))


def as_world_ocean_database(without_salinity=()):
    """Each quantity has a ragged dimension of its own, and a cast may lack one."""
    casts = generated_casts()
    ragged = xr.Dataset({"lat": ("casts", casts["LATITUDE"].values)})
    for name, old in {"z": "DEPTH", "Temperature": "TEMP", "Salinity": "PSAL"}.items():
        is_held = ~np.isin(range(4), without_salinity if old == "PSAL" else ())
        ragged[name] = (f"{name}_obs", casts[old].values[is_held].ravel(), casts[old].attrs)
        sizes = np.where(is_held, 8, np.nan)
        ragged[f"{name}_row_size"] = ("casts", sizes, {"sample_dimension": f"{name}_obs"})
    return ragged


POINTS = as_points(generated_casts())
LISTS = {
    "ids alone": POINTS.drop_vars(["LATITUDE", "LONGITUDE"]),
    "positions alone": POINTS.drop_vars(["PLATFORM_NUMBER", "CYCLE_NUMBER"]),
    "floats and positions": lower_case(POINTS.drop_vars("CYCLE_NUMBER")),
    "by depth, of unequal length": POINTS.isel(row=slice(-2)).sortby("DEPTH"),
    "drifting": POINTS.assign(LATITUDE=POINTS["LATITUDE"] + np.arange(32) / 1000),
    "contiguous ragged": as_ragged("sample_dimension"),
    "indexed ragged": as_ragged("instance_dimension"),
    "a ragged dimension for each quantity": as_world_ocean_database(),
}


@pytest.mark.parametrize("layout", LISTS)
def test_a_list_of_points_is_split_into_casts(layout):
    assert_allclose(layer_depths(LISTS[layout])["ild"], ILD)
    assert_allclose(upper_ocean_heat(LISTS[layout])["sst"], 29 + 1.5 / (ILD - 5))


def test_a_cast_that_drifts_stays_one_and_unnumbered_dives_draw_a_warning():
    bare = POINTS[["TEMP", "PSAL", "DEPTH"]]
    one = bare.isel(row=slice(8)).assign(lat=("row", 10 + np.arange(8) // 2 / 1000))
    assert layer_depths(one)["ild"].item() == pytest.approx(20)
    with pytest.warns(InputWarning, match="up and down"):
        layer_depths(bare.assign(time=("row", np.arange(32))))


def test_a_ragged_cast_without_salinity_shifts_no_other():
    ragged = as_world_ocean_database(without_salinity=[1])
    ragged["Salinity"] = ragged["Salinity"] + np.repeat([0, 0.2, 0.3], 8)
    assert_allclose(layer_depths(ragged)["sss"], [35, np.nan, 35.2, 35.3])
    assert_allclose(upper_ocean_heat(ragged)["sst"], 29 + 1.5 / (ILD - 5))


def test_a_dive_draws_a_warning_until_its_descent_and_ascent_are_numbered():
    dive = POINTS[["TEMP", "PSAL", "DEPTH"]].isel(row=[*range(8), *range(15, 7, -1)])
    two_dives = xr.concat([dive, dive], "row").assign(dive=("row", np.arange(32) // 16))
    for merged, count in ((dive, "1 of 1"), (two_dives, "2 of 2")):
        with pytest.warns(InputWarning, match=f"up and down within {count}"):
            layer_depths(merged)
    assert_allclose(layer_depths(dive.assign(profile=("row", np.arange(16) // 8)))["ild"], ILD[:2])
    assert layer_depths(dive.isel(row=[4, 0, 7, 2, 5, 1, 6, 3]))["ild"].item() == pytest.approx(20)
    after_a_soak = dive.isel(row=[0, 1, 2, 1, *range(8)])
    assert layer_depths(after_a_soak)["ild"].item() == pytest.approx(20)


def meaning(codes, words):
    return {"flag_values": codes, "flag_meanings": words}


@pytest.mark.parametrize(
    ("name", "is_ancillary", "code", "attributes", "is_dropped"),
    [
        ("ctd_salt_qc", False, 4, {}, True),
        ("ctd_salt_quality_control", False, 3, {}, True),
        ("CTD_SALT_FLAG_W", False, 4, {}, True),
        ("qartod_spike_flag", True, 4, {}, True),
        ("qartod_spike_flag", False, 4, {}, False),
        ("status", True, 2, meaning([0, 1, 2], "good fair bad"), True),
        ("ctd_salt_qc", True, 4, meaning("0, 4, 8", "good fair bad"), False),
        ("ctd_salt_WODflag", True, 1, meaning([0, 1, 2], "accepted range_out inversion"), True),
        ("ctd_salt_flags", True, 4, {"flag_masks": [1, 2, 4]}, False),
        ("ctd_salt_sigfigs", True, 4, {}, False),
    ],
)
def test_flags_are_found_by_name_or_as_ancillaries(
    name, is_ancillary, code, attributes, is_dropped
):
    casts, flags = generated_casts().rename(PSAL="ctd_salt"), np.zeros((4, 8), dtype=int)
    casts["ctd_salt"][0, 0], flags[0, 0] = 20, code
    casts["ctd_salt"].attrs = {"ancillary_variables": f"absent {name}" if is_ancillary else ""}
    casts[name] = (DIMS, flags, attributes)
    layers = layer_depths(casts, salinity_variable="ctd_salt")
    assert layers["sss"][0] == (35 if is_dropped else 20)
    assert layers.attrs["flagged_samples"] == is_dropped


@pytest.mark.parametrize("unit", ["Kelvins", "degrees_Kelvin", "degsK", "deg. K", "°K"])
def test_kelvin_in_any_spelling(unit):
    casts = generated_casts()
    casts["TEMP"] = (casts["TEMP"] + 273.15).assign_attrs(casts["TEMP"].attrs, units=unit)
    assert_allclose(upper_ocean_heat(casts)["sst"], 29 + 1.5 / (ILD - 5))


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("SR", {"standard_name": "sea_water_reference_salinity"}),
        ("salt", {"long_name": "Reference-Composition Salinity"}),
    ],
)
def test_reference_salinity_becomes_practical(name, labels):
    casts = generated_casts()
    casts[name] = (DIMS, gsw.SR_from_SP(casts["PSAL"].values), labels)
    assert_allclose(layer_depths(casts.drop_vars("PSAL"))["sss"], 35)


def test_absolute_salinity_of_reference_composition_is_converted_once():
    casts = generated_casts()
    labels = {"long_name": "Absolute Salinity, taken as Reference Salinity"}
    casts["PSAL"] = (DIMS, gsw.SR_from_SP(casts["PSAL"].values), labels)
    assert_allclose(layer_depths(casts)["sss"], 35, atol=0.01)


def with_flags(flag=str):
    """Salinity is 34 raw and 35 adjusted; the top is fresh and flagged in casts 0 and 2."""
    casts, flags = generated_casts(), np.ones((4, 8), dtype=int)
    flags[[0, 2], 0] = [4, 3]
    casts["PSAL_ADJUSTED"] = casts["PSAL"].where(flags == 1, 20)
    casts["PSAL"] = casts["PSAL_ADJUSTED"] - 1
    return casts.assign(dict.fromkeys(["PSAL_QC", "PSAL_ADJUSTED_QC"], (DIMS, flags.astype(flag))))


MODES = ("N_PROF", ["D", "A", "R", "R"])
ARGO = {
    "core": with_flags("S1").assign(DATA_MODE=MODES),
    "erddap": lower_case(as_points(with_flags().assign(DATA_MODE=MODES))),
    "argopy": as_points(with_flags(int).assign(PSAL_DATA_MODE=MODES)),
    "synthetic": with_flags(float).assign(
        STATION_PARAMETERS=(
            ("N_PROF", "N_PARAM"),
            [[b"TEMP ", b"PSAL "], [b"PSAL ", b"TEMP "]] * 2,
        ),
        PARAMETER_DATA_MODE=(
            ("N_PROF", "N_PARAM"),
            [["R", "D"], ["A", "R"], ["D", "R"], ["R", "D"]],
        ),
    ),
    "no mode": with_flags().assign(
        PSAL_ADJUSTED=lambda casts: casts["PSAL_ADJUSTED"].where(casts["PLATFORM_NUMBER"] == "a")
    ),
}


@pytest.mark.parametrize("layout", ARGO)
def test_flags_and_adjusted_values_count_in_every_layout(layout):
    layers = layer_depths(ARGO[layout])
    assert_allclose(layers["sss"], [35, 35, 34, 34])
    assert layers.attrs["flagged_samples"] == 2


def test_flags_count_without_adjusted_values():
    casts = with_flags().drop_vars(["PSAL_ADJUSTED", "PSAL_ADJUSTED_QC"])
    assert_allclose(layer_depths(casts)["sss"], 34)


@pytest.mark.parametrize(
    ("name", "value"), [("TEMP", 99.0), ("PSAL", -999.0), ("DEPTH", -99999.0), ("DEPTH", 99999.0)]
)
def test_one_impossible_sample_is_left_out_and_counted(name, value):
    casts = generated_casts()
    casts[name][1, 3] = value
    with pytest.warns(InputWarning, match="left out 1 impossible"):
        layers = layer_depths(casts)
    assert_allclose(layers["ild"], ILD)
    assert layers.attrs["impossible_samples"] == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda c: {"TEMP": c["TEMP"] * 1.8 + 32}, "32 impossible values"),
        (lambda c: {"TEMP": c["TEMP"] - 28}, "not the sea's temperature"),
        (lambda c: {"PSAL": (c["PSAL"] - 34.8).assign_attrs(long_name="anomaly")}, "nowhere above"),
        (lambda c: {"DEPTH": c["DEPTH"] * 1000}, "deeper than any ocean"),
    ],
)
def test_wrong_units_and_anomalies_are_refused(change, message):
    casts = generated_casts()
    with pytest.raises(InputError, match=message):
        layer_depths(casts.assign(change(casts)), temperature_kind="potential")


def test_polar_water_is_no_anomaly_and_a_river_draws_only_a_warning():
    casts = generated_casts()
    polar = casts.assign(TEMP=casts["TEMP"] - 26, LATITUDE=casts["LATITUDE"] + 60)
    assert_allclose(layer_depths(polar, temperature_kind="potential")["ild"], ILD)
    with pytest.warns(InputWarning, match="fresh water"):
        assert_allclose(layer_depths(casts.assign(PSAL=casts["PSAL"] / 100))["sss"], 0.35)


def test_sigma_levels_serve_when_their_depths_are_given():
    casts = generated_casts().rename(N_LEVELS="s_rho", DEPTH="z_rho")
    casts = casts.assign_coords(s_rho=("s_rho", -DEPTH / 200, {"positive": "up"}))
    assert_allclose(layer_depths(casts)["ild"], ILD)
    with pytest.raises(InputError, match="s_rho follows the terrain"):
        layer_depths(casts.drop_vars("z_rho"))


@pytest.mark.parametrize("decode_cf", [True, False])
def test_real_list_of_points(real_data, decode_cf):
    path = real_data / "ocean/argo_erddap_points_10_profiles.nc"
    layers = layer_depths(xr.load_dataset(path, decode_cf=decode_cf))
    table = xr.load_dataset(path).to_dataframe()
    tops = table.groupby(["platform_number", "cycle_number"], sort=False).first()
    assert layers.sizes == {"profile": 10}
    assert_allclose(layers["sss"], tops["psal_adjusted"])
    assert_allclose(layers["latitude"], tops["latitude"])


def test_real_synthetic_profile(real_data):
    argo = xr.load_dataset(real_data / "ocean/5904989_single_Sprof.nc")
    argo["PSAL_ADJUSTED"][0, :2] = [20, 33.5]
    argo["PSAL_ADJUSTED_QC"][0, 0] = b"4"
    assert layer_depths(argo)["sss"].item() == 33.5


def test_real_terrain_following_levels(real_data):
    croco = xr.load_dataset(real_data / "ocean/croco.south-africa.meridional.nc")
    with pytest.raises(InputError, match="s_rho follows the terrain"):
        layer_depths(croco)
