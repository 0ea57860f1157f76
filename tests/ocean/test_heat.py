import gsw
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from hurricane_tpt import upper_ocean_heat
from tests.ocean.oceans import oras5_month, plain_heat

NAN = np.nan
DEPTH = [5, 20, 40, 80, 120, 200]
CHECKED = ["sst", "d26", "tchp", "t100"]  # in the order of the expected values here


def measures(theta, depth=DEPTH, **options):
    cast = xr.Dataset({"thetao": ("depth", np.array(theta, float))}, {"depth": depth})
    return upper_ocean_heat(cast, **options)[CHECKED].to_array().values


@pytest.mark.parametrize(
    ("theta", "d26", "degree_metres", "t100"),
    [
        pytest.param([29, 29, 29, 27, 25, 21], 100, 120 + 80 + 10, 28.1, id="a mixed layer"),
        pytest.param([28, 28, 24, 24, 24, 24], 30, 40 + 10, 25.2, id="between levels"),
        pytest.param([28, 28, 26, 26, 26, 20], 40, 40 + 20, 26.6, id="on a level"),
        pytest.param([28, 28, 24, 28, 28, 20], 30, 40 + 10, 26.8, id="the shallowest crossing"),
        pytest.param([25, 25, 27, 27, 27, 20], 0, 0, 26.4, id="a cool surface over warm water"),
        pytest.param([28, 28, NAN, 25, 25, 20], 60, 40 + 40, 26.5, id="a gap is bridged"),
        pytest.param([28, 28, 28, 28, 28, 24], 160, 240 + 40, 28, id="deeper than 100 m"),
        pytest.param([28] * 6, NAN, NAN, 28, id="warm to the last level"),
    ],
)
@pytest.mark.parametrize("ends_at_floor", [True, False])
def test_exact_on_analytic_profiles(theta, d26, degree_metres, t100, ends_at_floor):
    found = measures(theta, ends_at_floor=ends_at_floor)
    assert_allclose(found, [theta[0], d26, 0.41 * degree_metres, t100], atol=1e-12)


@pytest.mark.parametrize(
    ("theta", "on_a_shelf", "cut_short"),
    [
        ([29, 29, 28, NAN, NAN, NAN], [NAN, 0.41 * 150, 28.5], [NAN, NAN, NAN]),
        ([28, 28, 24, NAN, NAN, NAN], [30, 0.41 * 50, 26], [30, 0.41 * 50, NAN]),
        ([28, 28, 28, 28, 28, NAN], [NAN, 0.41 * 320, 28], [NAN, NAN, 28]),
        ([28, NAN, NAN, NAN, NAN, NAN], [NAN, 0.41 * 25, 28], [NAN, NAN, NAN]),
        ([NAN, NAN, 28, 27, 25, 20], [NAN] * 3, [NAN] * 3),
        ([NAN] * 6, [NAN] * 3, [NAN] * 3),
    ],
)
def test_the_floor_ends_the_integrals_and_a_short_cast_leaves_them_unknown(
    theta, on_a_shelf, cut_short
):
    assert_allclose(measures(theta, ends_at_floor=True)[1:], on_a_shelf)
    assert_allclose(measures(theta)[1:], cut_short)


@pytest.mark.parametrize("ends_at_floor", [True, False])
def test_levels_that_end_at_just_100_m_give_t100(ends_at_floor):
    assert measures([28, 28, 24], [0, 50, 100], ends_at_floor=ends_at_floor)[-1] == 27


def test_a_grid_has_a_floor_but_its_last_level_is_none():
    month = oras5_month(range(498, 674, 5), range(749, 990, 4))
    heat, is_wet = upper_ocean_heat(month), month["votemper"].notnull()
    shelf = is_wet[0] & ~is_wet.sel(deptht=40, method="nearest")
    assert shelf.sum() > 3
    assert (heat["tchp"].notnull() == is_wet[0]).all()
    shallow = upper_ocean_heat(month.isel(deptht=slice(18)))
    assert shallow["t100"].where(is_wet[17]).count() == 0
    assert shallow.attrs["columns_without_t100"] == is_wet[17].sum()
    assert_allclose(shallow["t100"].where(shelf), heat["t100"].where(shelf))


@pytest.mark.parametrize("seed", range(3))
def test_ragged_unsorted_profiles_agree_with_plain_integration(seed):
    rng = np.random.default_rng(seed)
    depth = rng.uniform(0, 1, (40, 25)) * rng.uniform(40, 250, (40, 1))
    theta = rng.uniform(25, 31, (40, 1)) - depth / 30 + rng.normal(0, 0.4, depth.shape)
    theta[rng.random(depth.shape) < 0.2] = NAN
    dims = ("profile", "level")
    found = upper_ocean_heat(xr.Dataset({"thetao": (dims, theta), "depth": (dims, depth)}))
    expected = [plain_heat(z, t) for z, t in zip(depth, theta, strict=True)]
    assert_allclose(found[CHECKED].to_array().T, expected, atol=1e-3)


def test_real_glider(real_data):
    glider = xr.load_dataset(real_data / "ocean/ng645-1629339767_original.nc")
    found = upper_ocean_heat(glider, temperature_kind="in_situ")[CHECKED].to_array().values
    z, t = glider["z"].values, glider["temp"].values
    assert_allclose(found, plain_heat(z, gsw.pt0_from_t(36, t, z)), atol=0.02)
    assert found[2] > 30


def test_real_argo(real_data):
    argo = xr.load_dataset(real_data / "ocean/3900706_prof.nc")
    good = (argo["PROFILE_PSAL_QC"] == b"A") & (argo["PROFILE_TEMP_QC"] == b"A")
    argo = argo.isel(N_PROF=np.flatnonzero(good)[:60])
    p, t, s = (argo[f"{name}_ADJUSTED"].values for name in ("PRES", "TEMP", "PSAL"))
    depth = -gsw.z_from_p(p, argo["LATITUDE"].values[:, None])
    theta = gsw.pt0_from_t(gsw.SR_from_SP(s), t, p)
    expected = np.array([plain_heat(*cast) for cast in zip(depth, theta, strict=True)])
    assert (expected[:, 2] > 10).sum() > 30
    assert_allclose(upper_ocean_heat(argo)[CHECKED].to_array().T, expected, atol=2e-3)
