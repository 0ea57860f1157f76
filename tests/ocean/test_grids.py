import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from hurricane_tpt import InputError, data
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.files import catalogue, periods
from hurricane_tpt.ocean.files.date_arithmetic import months
from hurricane_tpt.ocean.files.time_stamps import read_stamps
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.ocean.sampling import reading, sample
from tests.ocean.files import (
    DEPTH,
    DOMAIN,
    LAT,
    LON,
    OCEAN,
    as_oras5,
    at,
    build,
    labelled,
    ocean_with_ild,
    random_points,
    with_time,
)
from tests.ocean.oceans import ORAS5_LEVELS, orca_grid


@pytest.mark.parametrize("blank", [None, np.nan, 0, -1])
@pytest.mark.parametrize(
    "box", [Box(-75, -65, 30, 40), Box(175, -175, 30, 40), Box(68, 78, 30, 40)], ids=str
)
def test_a_linear_field_is_exact_on_the_bent_grid(tmp_path, box, blank):
    lat, lon = (values.astype(float) for values in orca_grid(range(610, 690)))

    def truth(lat, lon):
        return 30 + 2 * (lat - 30) + np.clip(box.unwrap(lon) - box.west, -3, 13)

    ild = np.array([truth(lat, lon)] * 2)
    island = Box(box.west + 6, box.west + 8, 34, 36)
    land = island.contains(lat, lon)
    ild[:, land] = np.nan
    if blank is not None:
        lat[land] = lon[land] = blank
    path = build(tmp_path, ocean_with_ild(ild, lat, lon, ["2003-01-16", "2003-02-15"]), box)
    time, y, x = random_points(box, days=20, count=3000)
    found, offshore = sample(path, time, y, x)["ild_m"], ~island.grown(0.3).contains(y, x)
    assert_allclose(found[offshore], truth(y, x)[offshore], atol=1e-4)
    assert found[island.grown(-0.3).contains(y, x)].isna().all()
    coastal = found[~offshore] - truth(y, x)[~offshore]
    assert coastal.count() > 40 and coastal.abs().max() < 0.5


def test_files_whose_blank_coordinates_differ_share_a_grid(tmp_path):
    lat, lon = orca_grid(range(610, 690), range(840, 900))
    ild = np.where(lat < 38, lat, np.nan)[None]
    blanked = [np.where(lat < 38, values, 0) for values in (lat, lon)]
    files = [
        ("a.nc", ocean_with_ild(ild, lat, lon, ["2003-01-16"])),
        ("b.nc", ocean_with_ild(ild, *blanked, ["2003-02-15"])),
    ]
    path = build(tmp_path, files, Box(-75, -65, 30, 40))
    assert_allclose(sample(path, ["2003-02-01"], [35], [-70])["ild_m"], 35, atol=1e-4)


def test_wet_corners_need_half_the_weight(tmp_path):
    ild = np.array([[[20, np.nan], [40, np.nan]]] * 2)
    path = build(tmp_path, ocean_with_ild(ild, [0, 1], [0, 1], ["2003-01-16", "2003-02-15"]))
    found = sample(path, ["2003-02-01"] * 4, [0.25] * 4, [0.1, 0.5, 0.51, -0.1])["ild_m"]
    assert_allclose(found, [25, 25, np.nan, np.nan])


def test_a_global_domain_closes_the_circle(tmp_path):
    ild = np.broadcast_to(np.where(LON > 0, 20.0, 40.0), (2, 2, len(LON)))
    ocean = ocean_with_ild(ild, [0, 1], LON, ["2003-01-16", "2003-02-15"])
    path = build(tmp_path, ocean, Box(-180, 180, 0, 1))
    assert_allclose(sample(path, ["2003-02-01"] * 2, [0.5] * 2, [179, -179])["ild_m"], [26, 34])


@pytest.mark.parametrize("box", [Box(-180, 180, 0, 10), Box(0, 360, 0, 10)], ids=str)
@pytest.mark.parametrize("columns", [range(0, 1440, 8), range(0, 1456, 8), range(400, 480, 8)])
def test_a_bent_grid_has_no_seam_in_a_global_domain(tmp_path, box, columns):
    lat, lon = (values.astype(float) for values in orca_grid(range(490, 550, 8), columns))
    ild = np.array([40 + lat + 10 * np.sin(np.radians(lon))] * 2)
    lat[:2, lon[0] == 176.75] = np.nan  # blank land beside the date line
    path = build(tmp_path, ocean_with_ild(ild, lat, lon, ["2003-01-16", "2003-02-15"]), box)
    x = np.arange(-180, 180.1, 0.25) if len(columns) > 10 else np.arange(175, 185, 0.25)
    found = sample(path, ["2003-02-01"] * len(x), np.full(len(x), 1.9), x)["ild_m"]
    assert_allclose(found, 41.9 + 10 * np.sin(np.radians(x)), atol=0.01)


def test_the_grids_say_how_the_files_were_read(tmp_path):
    ocean = OCEAN.assign(
        thetao=labelled(OCEAN["thetao"] + 273.15, units="K"), so=OCEAN["so"].isel(time=0, drop=True)
    )
    assert reading(build(tmp_path, ocean)) == {
        "temperature": "thetao (K), potential, read as kelvin",
        "salinity": "so (no unit), practical, the same at every step",
        "vertical axis": "depth (no unit, taken as m), as depth, 30 levels from 0.5058 to 180.5 m",
        "time steps": "12, dated, each taken as the month that begins at its stamp",
        "first period": "2003-01",
        "last period": "2003-12",
    }


def with_levels(values, name="lev", **attributes):
    return (
        OCEAN.isel(time=[0, 1]).rename(depth=name).assign_coords({name: (name, values, attributes)})
    )


def test_grids_are_cf_and_stamped(tmp_path):
    path = build(tmp_path, OCEAN)
    with xr.open_dataset(path) as grids:
        assert grids["blt"].dims == ("time", "lat", "lon") and grids["blt"].units == "m"
        assert grids["time"][1] == np.datetime64("2003-02-15")
        assert grids.attrs["temperature_drop_c"] == 0.5 and grids.attrs["source"] == "generated"
    with netCDF4.Dataset(path, "a") as file:
        file.format_version = 2
    with pytest.raises(InputError, match="upgrade"):
        at(path, "2003-02-01")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (lambda: list(as_oras5())[:-1], r"votemper_200312\.nc has no salinity .* 2003-12 "),
        (lambda: [("a.nc", OCEAN), ("b.nc", OCEAN)], r"a\.nc and .*b\.nc both give"),
        (lambda: OCEAN.isel(time=[0]), "one time step"),
        (lambda: OCEAN.assign_coords(lat=LAT + 50), "no cell in the domain"),
        (lambda: OCEAN * 0, "no water in the domain"),
        (lambda: OCEAN.expand_dims(member=2), "also varies along member"),
        (lambda: OCEAN.rename(thetao="temp"), r"ocean\.nc, 2003-01: .*temperature_kind"),
        (lambda: with_time(OCEAN, range(12)), "time has no units"),
        (lambda: OCEAN.assign(thetao=OCEAN["thetao"] / 20 - 1), "not the sea's temp.*anomaly"),
        (lambda: OCEAN.assign(thetao=labelled(OCEAN["thetao"], units="K")), "labelled kelvin"),
        (lambda: OCEAN.assign(so=OCEAN["so"] - 35), "so is nowhere above 2.*anomaly"),
        (lambda: OCEAN.assign(so=OCEAN["so"] / 5000), "so is nowhere above 2.*units"),
        (lambda: OCEAN.where(OCEAN["depth"] < 180, 99), "impossible values"),
        (lambda: with_levels(-DEPTH / 200), "coordinate lev follows the terrain"),
        (lambda: with_levels(DEPTH / 200, units="m"), "coordinate lev follows the terrain"),
        (lambda: with_levels(DEPTH, standard_name="ocean_s_coordinate_g2"), "follows the terr"),
        (lambda: with_levels(20 + DEPTH / 25), "lev seems to be a density"),
        (lambda: with_levels(1020 + DEPTH / 25, units="kg m-3"), "lev seems to be a density"),
        (lambda: with_levels(np.arange(30), "k", axis="Z"), "k seems to number the levels"),
        (lambda: with_levels(DEPTH, "depth", long_name="potential density"), "be a density"),
        (lambda: with_levels(DEPTH, "depth", long_name="level number"), "number the levels"),
        (lambda: with_levels(DEPTH / 2, long_name="percent of the column"), "follows the terr"),
        (lambda: with_levels(DEPTH, units="m", long_name="height above seabed"), "above the sea"),
        (lambda: with_levels(DEPTH, units="K"), "coordinate lev is in 'K'"),
        (lambda: with_levels(100 * DEPTH), "no level above 25 m, with lev .no unit"),
        (
            lambda: [
                ("t.nc", OCEAN[["thetao"]]),
                ("s.nc", OCEAN[["so"]].assign_coords(lon=LON + 1)),
            ],
            "not on the grid",
        ),
    ],
)
def test_bad_files_leave_no_grids(tmp_path, files, message):
    with pytest.raises(InputError, match=message):
        build(tmp_path, files())
    assert not list(tmp_path.glob("*layers*"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x.where(x["depth"] < 75), "no water below 69 m.*read as the sea floor"),
        (lambda x: x.assign(so=x["so"] / 100), "read as fresh water"),
        (lambda x: x.assign(so=labelled(x["so"] / 7, units="S m-1")), "as a conductivity is"),
        (lambda x: x.assign(so=labelled(x["so"] - 11, units="kg/m^3")), "as a density is"),
        (lambda x: x.assign(thetao=labelled(x["thetao"], units="W m-2")), "a flux or a rate"),
        (lambda x: x.assign_coords(depth=np.arange(30.0)), "has no unit and counts from 0 to 29"),
    ],
)
def test_doubtful_files_are_read_with_a_warning(tmp_path, change, message):
    with pytest.warns(InputWarning, match=message):
        assert build(tmp_path, change(OCEAN.isel(time=[0, 1]))).exists()


def test_z_rho_is_a_depth(tmp_path):
    oceans = {"roms": with_levels(-DEPTH, "z_rho"), "plain": with_levels(DEPTH, "depth")}
    roms, plain = (at(build(tmp_path / name, x), "2003-02-01")[0] for name, x in oceans.items())
    assert roms == plain > 0


@pytest.mark.parametrize(
    ("content", "message"), [(b"PK\x03\x04", "unpack"), (b"text", "get it again")]
)
def test_not_netcdf(tmp_path, content, message):
    (tmp_path / "a.nc").write_bytes(content)
    with pytest.raises(InputError, match=message):
        build_grids([tmp_path / "a.nc"], tmp_path / "layers.nc", DOMAIN, "generated")


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_a_truncated_file_is_refused(tmp_path, form):
    OCEAN.to_netcdf(tmp_path / "a.nc", format=form)
    (tmp_path / "a.nc").write_bytes((tmp_path / "a.nc").read_bytes()[:-50_000])
    with pytest.raises(InputError, match="get it again"):
        build_grids([tmp_path / "a.nc"], tmp_path / "layers.nc", DOMAIN, "generated")


def test_real_levitus_agrees_with_the_bundled_ocean(real_data, tmp_path):
    box, found = Box(-70, -40, 12, 30), []
    for source in (real_data / "ocean/levitus_monthly_atl2deg.nc", data.OCEAN):
        build_grids([source], tmp_path / "layers.nc", box, "Levitus")
        found.append(sample(tmp_path / "layers.nc", *random_points(box)))
    assert found[0]["ild_m"].corr(found[1]["ild_m"]) > 0.8
    assert found[0]["sss"].corr(found[1]["sss"]) > 0.85


def test_real_grids_and_times(real_data, tmp_path):
    glorys, box = real_data / "ocean/GLORYS_NA_2012.nc", Box(-14, -1, 56, 64)
    counts = build_grids([glorys], tmp_path / "layers.nc", box, "GLORYS")
    assert counts["time steps"] == 2 and counts["wet_columns"] > 200
    with catalogue.opened(real_data / "ocean/oras5_3d.nc") as crop:
        _, stamps = read_stamps(crop, crop["votemper"], "oras5_3d.nc")
        assert_allclose(crop["deptht"], ORAS5_LEVELS, atol=1e-3)
    assert periods.averaging_periods(stamps, False) == [months(np.datetime64("1982-07"))]
