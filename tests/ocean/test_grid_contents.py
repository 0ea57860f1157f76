"""An ocean gives the quantities that its files allow."""

import netCDF4
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from hurricane_tpt import InputError
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.files import catalogue
from hurricane_tpt.ocean.files.catalogue import available_columns
from hurricane_tpt.ocean.grids import storage
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.ocean.sampling import sample
from hurricane_tpt.variables import OCEAN_FIELDS, OceanData
from tests.ocean.files import DEPTH, IN_SITU, OCEAN, build, labelled

TWO = OCEAN.isel(time=[0, 1])
TOP = TWO["thetao"].isel(depth=0, drop=True)
OF_SALINITY = [x for x, field in OCEAN_FIELDS.items() if OceanData.SALINITY in field.needs]
OF_TEMPERATURE = [x for x in OCEAN_FIELDS if x not in OF_SALINITY]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return xr.load_dataset(build(tmp_path_factory.mktemp("whole"), TWO))


def built(folder, files, **options):
    """The grids, after checking that the headers alone foretold their columns."""
    path = build(folder, files, **options)
    sources = sorted(set(folder.glob("*.nc")) - {path})
    assert available_columns(sources, **options) == list(storage.facts(path).columns)
    return xr.load_dataset(path), storage.facts(path)


SURFACES = {
    "ERSST": xr.Dataset({"sst": TOP}),
    "OISST": xr.Dataset({"sst": TOP.expand_dims(zlev=[0.0], axis=1), "anom": TOP - 27}),
    "GHRSST": xr.Dataset({"analysed_sst": labelled(TOP + 273.15, units="kelvin")}),
    "ERA5": xr.Dataset({"sst": labelled(TOP + 273.15, units="K"), "t2m": TOP + 272}),
    "CMIP": xr.Dataset({"tos": TOP, "depth": TOP.isel(time=0, drop=True) * 100}),
    "with the corners of its cells": xr.Dataset(
        {"tos": TOP, "vertices": TOP.isel(time=0, drop=True).expand_dims(corner=4, axis=2)},
    ).assign_coords(lat=labelled(TOP["lat"], bounds="vertices")),
    "a CF name": xr.Dataset({"x": labelled(TOP, standard_name="sea_surface_skin_temperature")}),
    "one level": TWO[["thetao"]].isel(depth=[0]),
    "a selected level": TWO[["thetao"]].isel(depth=0),
    "of no stated kind": xr.Dataset({"temp": TOP}),
}


@pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")
@pytest.mark.parametrize("name", SURFACES)
def test_a_surface_file_gives_sst(tmp_path, whole, name):
    grids, facts = built(tmp_path, SURFACES[name])
    assert facts.columns == ("sst_c",) and not facts.undated and facts.deepest_m < 1
    assert_allclose(grids["sst"], whole["sst"], 1e-6)


def test_a_surface_salinity_counts_only_if_it_has_a_depth_or_is_named(tmp_path, whole):
    grids, facts = built(tmp_path / "level", TWO.isel(depth=[0]))
    assert facts.columns == ("sss", "sst_c")
    assert_array_equal(grids["sss"], whole["sss"])
    with pytest.warns(InputWarning, match="If sp is the sea's salinity"):
        _, facts = built(tmp_path / "pressure", xr.Dataset({"sst": TOP, "sp": TOP + 1e5}))
    assert facts.columns == ("sst_c",)
    named = xr.Dataset({"sst": TOP, "sos": TOP + 7})
    assert built(tmp_path / "named", named, salinity_variable="sos")[1].columns == ("sss", "sst_c")


@pytest.mark.parametrize(
    ("temperature", "tolerance"),
    [(TWO["thetao"], 0), (labelled(IN_SITU[:2], long_name="in situ temperature"), 0.01)],
)
def test_temperature_alone_gives_ild_and_heat(tmp_path, whole, temperature, tolerance):
    files = {
        "a_surface.nc": xr.Dataset({"sst": TOP - 1}),
        "b.nc": xr.Dataset({"thetao": temperature}),
    }
    grids, facts = built(tmp_path, files.items())
    assert list(facts.columns) == OF_TEMPERATURE and "ild_m" in facts.columns
    assert "blt_m" not in facts.columns
    for name in (OCEAN_FIELDS[column].name for column in facts.columns):
        assert_allclose(grids[name], whole[name], atol=tolerance)


def test_a_profile_that_is_not_recognised_is_named(tmp_path):
    with pytest.warns(InputWarning, match="no salinity .* among brine, .*salinity_variable"):
        build(tmp_path / "salt", TWO.rename(so="brine"))
    with pytest.warns(InputWarning, match="no temperature profile.* among so, warmth,"):
        build(tmp_path / "heat", TWO.rename(thetao="warmth").assign(sst=TOP))


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        (xr.Dataset({"mld": TOP}), {}, r"no temperature variable among mld.*tracks\.join"),
        (xr.Dataset({"mld": labelled(TOP, units="m")}), {"temperature_variable": "mld"}, "no temp"),
        (xr.Dataset({"t": labelled(TOP, long_name="Air temperature")}), {}, "not the temperature"),
        (TWO[["thetao"]].isel(depth=25), {}, "no level above 25 m"),
        (TWO[["thetao"]].isel(depth=[25]), {}, "no level above 25 m"),
        (xr.Dataset({"sst": TOP.expand_dims(member=2)}), {}, "also varies along member"),
        (xr.Dataset({"sst": TOP - 28}), {}, "not the sea's temperature"),
        (xr.Dataset({"sst": TOP, "tos": TOP}), {}, "sst, tos could each be the SST"),
        (TWO, {"salinity_variable": "salt"}, "no salinity variable called salt"),
    ],
)
def test_what_is_not_an_ocean_is_refused(tmp_path, files, options, message):
    with pytest.raises(InputError, match=message):
        build(tmp_path, files, **options)


@pytest.mark.parametrize("mark", [".zgroup", "zarr.json"])
def test_a_zarr_store_is_refused_as_such(tmp_path, mark):
    (tmp_path / "store/depth").mkdir(parents=True)
    (tmp_path / "store" / mark).write_text("{}")
    (tmp_path / "store/depth/0").write_bytes(bytes(64))
    for path in ("store", "store/depth/0"):
        with pytest.raises(InputError, match=r"store is a zarr store.*to_netcdf"):
            available_columns([tmp_path / path])


def test_few_headers_stand_for_a_long_series(tmp_path, monkeypatch):
    TWO[["thetao"]].to_netcdf(tmp_path / "t.nc")
    TWO[["so"]].to_netcdf(tmp_path / "s.nc")
    asked, opened = [], catalogue.opened

    def open_by_letter(path):
        asked.append(path)
        return opened(tmp_path / f"{path[0]}.nc")

    monkeypatch.setattr(catalogue, "opened", open_by_letter)
    temperatures = [f"t_{day}.nc" for day in range(5000)]
    assert available_columns(temperatures) == OF_TEMPERATURE
    assert "blt_m" in available_columns([*temperatures, "s_1.nc"]) and len(asked) < 20


@pytest.mark.parametrize("of_an_earlier_release", [False, True])
def test_facts_tell_what_is_undated_and_how_deep_it_goes(tmp_path, of_an_earlier_release):
    def facts(files, **options):
        path = build(tmp_path, files, **options)
        if of_an_earlier_release:
            with netCDF4.Dataset(path, "a") as file:
                file.delncattr("deepest_m")
        return storage.facts(path)

    timeless = facts(TWO.assign(so=TWO["so"].isel(time=0, drop=True)).isel(depth=slice(20)))
    assert list(timeless.undated) == OF_SALINITY
    assert timeless.deepest_m == pytest.approx(DEPTH[19], abs=0.01)
    assert not facts(TWO).undated
    assert len(facts(TWO, climatology=True).undated) == len(OCEAN_FIELDS)


def test_the_shallowest_file_gives_the_depth(tmp_path):
    files = {"a.nc": TWO.isel(time=[0]), "b.nc": TWO.isel(time=[1], depth=slice(20))}
    assert storage.facts(build(tmp_path, files.items())).deepest_m == DEPTH[19]


def test_a_few_impossible_cells_are_left_out_and_counted(tmp_path, whole):
    ocean = TWO.copy(deep=True)
    ocean["so"].loc["2003-01-01", DEPTH[-1], 2.5, 2.5] = -0.6
    with pytest.warns(InputWarning, match="left out 1 impossible"):
        grids = xr.load_dataset(build(tmp_path, ocean))
    assert grids.attrs["impossible_samples"] == 1
    assert_array_equal(grids["mld"], whole["mld"])


def test_real_ersst_needs_only_its_path(real_data, tmp_path):
    source = real_data / "ocean/ersst_v3b_1979_2016_50S50N.nc"
    build_grids([source], tmp_path / "layers.nc", Box(-64, -56, 10, 20), "ERSST")
    with xr.open_dataset(source) as ersst:
        expected = ersst["sst"].sel(time="2005-09", lat=16, lon=300).item()
    found = sample(tmp_path / "layers.nc", ["2005-09-16"], [16], [-60])
    assert list(found) == ["sst_c"] and found["sst_c"][0] == pytest.approx(expected, abs=1e-5)
