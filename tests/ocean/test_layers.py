import gsw
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from hurricane_tpt import InputError, data, layer_depths
from hurricane_tpt.ocean import seawater
from tests.ocean.oceans import first_crossing, oras5_month, reference_depths

NAN = np.nan
DEPTH = [0, 10, 20, 30, 40, 50]


def profile(theta, salinity=35.0, depth=DEPTH, lat=15.0, lon=-55.0):
    salinity = np.broadcast_to(salinity, len(depth))
    return xr.Dataset(
        {"thetao": ("depth", np.array(theta, float)), "so": ("depth", salinity)},
        {"depth": depth, "lat": lat, "lon": lon},
    )


@pytest.mark.parametrize(
    ("theta", "ild"),
    [
        pytest.param([28, 27.8, 27.6, 27.4, 27.2, 27], 30, id="linear, from 5 m"),
        pytest.param([28, 28, 29, 28, 27, 26], 35, id="a warm inversion stays inside"),
        pytest.param([28, 28, 27, 28, 26, 25], 15, id="the shallowest of several crossings"),
        pytest.param([30, 26, 25, 24, 23, 22], 6.25, id="between 5 m and the next level"),
        pytest.param([28, 28, NAN, 27, 26, 25], 20, id="a gap is bridged"),
        pytest.param([NAN, 28, 27, 26, 25, 24], 15, id="the first level is below 5 m"),
        pytest.param([28, 28, 28, 28, 28, 27.5], 50, id="on the last level"),
        pytest.param([28, 28, 27.9, NAN, NAN, NAN], NAN, id="shallow bottom"),
        pytest.param([28, NAN, NAN, NAN, NAN, NAN], NAN, id="shallower than 5 m"),
        pytest.param([28] * 6, NAN, id="no crossing"),
        pytest.param([NAN] * 6, NAN, id="land"),
    ],
)
def test_ild_is_exact_on_analytic_profiles(theta, ild):
    layers = layer_depths(profile(theta))
    assert_allclose(layers["ild"], ild, atol=1e-9)
    assert layers.attrs["columns_without_ild"] == (np.isnan(ild) and not np.isnan(theta).all())


@pytest.mark.parametrize(("lat", "lon"), [(15, -55), (45, 170), (57, 19.5)], ids=str)
@pytest.mark.parametrize(
    ("rise", "mld"),
    [([0, 0, 0.1, 0.2, 0.3, 1], 22.5), ([0, 0.25, 0, 0, 1, 2], 5), ([0, -0.1, 0, 0, 0, 0.1], NAN)],
)
def test_mld_is_exact_on_a_prescribed_density(rise, mld, lat, lon):
    absolute = gsw.SA_from_rho(1020 + np.array(rise), 20, 0)
    practical = gsw.SP_from_SA(absolute, gsw.p_from_z(-np.array(DEPTH), lat), lon, lat)
    layers = layer_depths(profile(gsw.pt_from_CT(absolute, 20), practical, lat=lat, lon=lon))
    assert_allclose(layers["mld"], mld, atol=1e-6)
    assert layers["sss"] == practical[0]


def test_a_compensated_layer_keeps_its_sign():
    layers = layer_depths(profile([28, 28, 27, 26, 20, 15], [36, 36, 35.57, 35.15, 35, 35]))
    assert layers["blt"] == layers["ild"] - layers["mld"] < -10


def test_de_boyer_montegut():
    theta = [29, 28, 28, 28, 27, 26]
    plain = layer_depths(profile(theta, 36), criteria="de_boyer_montegut")
    assert plain["ild"] == pytest.approx(32) and abs(plain["blt"]) < 0.05
    # Cooling by 0.2 C adds 0.0655 kg/m3 here, and a unit of salinity 0.753.
    fresh = layer_depths(profile(theta, [30, 36, 37, 37, 37, 37]), criteria="de_boyer_montegut")
    assert fresh["mld"] == pytest.approx(10 + 10 * 0.0655 / 0.753, abs=0.01)


def test_de_boyer_montegut_finds_no_barrier_layer_at_one_salinity():
    """A level lies exactly the drop below 28 C, so no interpolation blurs the two depths."""
    cast = profile([28, 28, 28, 27, 26, 25])
    layers = layer_depths(cast, criteria="de_boyer_montegut", temperature_drop_c=2)
    assert_allclose([layers["ild"], layers["mld"]], 40, atol=0.01)


def test_equals_gsw_on_the_whole_cube_month_after_month():
    for number in (0, 5):
        month = oras5_month(range(498, 674, 5), range(749, 990, 4), number)
        layers, (ild, mld) = layer_depths(month), reference_depths(month)
        assert 0.02 < np.isnan(ild).mean() < 0.3
        assert_allclose(layers["ild"], ild, rtol=0, atol=1e-6)
        assert_allclose(layers["mld"], mld, rtol=0, atol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_ragged_unsorted_profiles_with_gaps(seed):
    rng = np.random.default_rng(seed)
    depth = rng.uniform(0, 60, (40, 30))
    theta = np.where(
        rng.random(depth.shape) < 0.3, NAN, 28 - depth / 40 + rng.normal(0, 0.3, depth.shape)
    )
    dims = ("profile", "level")
    ragged = xr.Dataset(
        {"thetao": (dims, theta), "so": (dims, depth * 0 + 35), "depth": (dims, depth)}
    )
    expected = [
        first_crossing(np.sort(z), -t[np.argsort(z)], 5, 0.5)
        for z, t in zip(depth, theta, strict=True)
    ]
    assert_allclose(layer_depths(ragged)["ild"], expected, atol=1e-9)


def test_the_screens_bounds_hold_for_all_possible_water():
    theta, salt = np.meshgrid(np.linspace(-4, 45, 99), np.linspace(0, 50.5, 102))
    for sigma in (seawater.density(salt, theta), gsw.sigma0(salt, theta)):
        assert np.abs(np.diff(sigma, axis=1)).max() / 0.5 < seawater.MOST_PER_DEGREE
        per_gram = np.abs(np.diff(sigma, axis=0)).max() / 0.5
        assert per_gram * 1.006 < seawater.MOST_PER_SALINITY
    lon, lat = np.meshgrid(np.arange(0, 360, 4), np.arange(-86, 90, 4))
    absolute = gsw.SA_from_SP(50, np.geomspace(1, 6000, 60)[:, None, None], lon, lat)
    assert np.nanmax(absolute - absolute[0]) * per_gram < seawater.MOST_FROM_ANOMALY


def test_a_profile_that_misses_the_surface_has_no_layers():
    assert np.isnan(layer_depths(profile([NAN, NAN, NAN, 28, 27, 26]))["ild"])


def test_fresh_plume_water_is_accepted():
    assert layer_depths(profile([29, 29, 29, 28, 27, 26], [0.3, 12, 30, 35, 36, 36]))["blt"] > 20


@pytest.mark.parametrize(
    ("dataset", "message"),
    [
        (profile([28] * 6).rename(thetao="temp"), "set temperature_kind"),
        (profile([28] * 6).drop_vars("so"), "no salinity variable among thetao"),
        (profile([28] * 6).rename(depth="k"), "no depth or pressure"),
        (profile([28] * 6, depth=range(1, 7)).rename(depth="lev"), "seems to number the levels"),
        (profile([28] * 5 + [-999]), "thetao has 1 impossible values, such as -999"),
        (profile([82] * 6), "impossible"),
        (profile([28] * 6, -3), "so has 6 impossible values"),
        (profile([28] * 6, 350), "impossible"),
    ],
)
def test_bad_input(dataset, message):
    with pytest.raises(InputError, match=message):
        layer_depths(dataset)


def test_bundled_ocean_has_the_amazon_barrier_layer():
    with xr.open_dataset(data.OCEAN) as ocean:
        blt = layer_depths(ocean.sel(month=9))["blt"]
    assert blt.sel(lat=slice(8, 18), lon=slice(-62, -48)).mean() == pytest.approx(24, abs=3)
    assert abs(blt.sel(lat=slice(25, 35), lon=slice(-65, -45)).mean()) < 5


def test_real_glider(real_data):
    glider = xr.load_dataset(real_data / "ocean/ng645-1629339767_original.nc")
    layers, z = layer_depths(glider, temperature_kind="in_situ"), glider["z"].values
    for name, first_sample_past in {"ild": 23.10, "mld": 3.29}.items():
        assert z[z < first_sample_past - 0.01].max() < layers[name] <= first_sample_past + 0.005


def test_real_argo(real_data):
    argo = xr.load_dataset(real_data / "ocean/3900706_prof.nc")
    layers = layer_depths(argo)
    assert layers["blt"].count() > 130
    for number in np.flatnonzero(
        (argo["PROFILE_PSAL_QC"] == b"A") & (argo["PROFILE_TEMP_QC"] == b"A")
    )[:100]:
        one = argo.isel(N_PROF=number)
        p, t, s = (
            one[f"{name}_ADJUSTED"].values.astype(float) for name in ("PRES", "TEMP", "PSAL")
        )
        absolute = gsw.SA_from_SP(s, p, one["LONGITUDE"].item(), one["LATITUDE"].item())
        depth = -gsw.z_from_p(p, one["LATITUDE"].item())
        expected = first_crossing(
            depth, gsw.sigma0(absolute, gsw.CT_from_t(absolute, t, p)), 0, 0.125
        )
        assert_allclose(layers["mld"][number], expected, atol=1e-3)


def test_real_glorys_packed_or_not(real_data):
    path = real_data / "ocean/GLORYS_NA_2012.nc"
    layers = layer_depths(xr.load_dataset(path))
    assert layers["ild"].count() > 50 and 33 < layers["sss"].mean() < 36
    xr.testing.assert_allclose(
        layer_depths(xr.load_dataset(path, decode_cf=False))["mld"].variable, layers["mld"].variable
    )


def test_real_oras5_land(real_data):
    crop = xr.load_dataset(real_data / "ocean/oras5_3d.nc")
    layers = layer_depths(crop.assign(vosaline=crop["votemper"].drop_attrs()))
    assert layers["blt"].shape == (1, 14, 14) and layers["blt"].count() == 0
    assert layers.attrs["temperature_kind"] == "potential"
