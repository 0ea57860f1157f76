import gsw
import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from hurricane_tpt import InputError, data, layer_depths
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import catalogue, periods
from hurricane_tpt.ocean.grids import build_grids
from hurricane_tpt.ocean.sampling import blt_map, sample
from tests.ocean.oceans import ORAS5_LEVELS, generated_water, orca_grid

DOMAIN = Box(-30, 30, -10, 20)
LAT, LON = np.arange(-12.5, 25, 5), np.arange(-177.5, 180, 5)
DEPTH = ORAS5_LEVELS[:30].astype(float)
TIMES = pd.date_range("2003-01-01", periods=12, freq="MS")
DIMS = ("time", "depth", "lat", "lon")


def base_ocean():
    lon, lat = np.meshgrid(LON, LAT)
    fields = np.array([generated_water(lat, lon, DEPTH, month) for month in range(12)], dtype=float)
    coords = {"time": TIMES, "depth": DEPTH, "lat": LAT, "lon": LON}
    return xr.Dataset({"thetao": (DIMS, fields[:, 0]), "so": (DIMS, fields[:, 1])}, coords)


OCEAN = base_ocean()
PRESSURE = gsw.p_from_z(-OCEAN["depth"], OCEAN["lat"])
ABSOLUTE = gsw.SA_from_SP(OCEAN["so"], PRESSURE, OCEAN["lon"], OCEAN["lat"])
CONSERVATIVE = gsw.CT_from_pt(ABSOLUTE, OCEAN["thetao"])
IN_SITU = gsw.t_from_CT(ABSOLUTE, CONSERVATIVE, PRESSURE)


def labelled(array, **attributes):
    return array.drop_attrs().assign_attrs(attributes)


def with_time(ocean, values, **attributes):
    return ocean.assign_coords(time=("time", np.asarray(values), attributes))


def as_woa():
    for month in range(12):
        for letter, field in (("t", IN_SITU), ("s", OCEAN["so"])):
            one = field.drop_attrs().isel(time=[month]).to_dataset(name=f"{letter}_an")
            one = with_time(one, [372.5], units="months since 1955-01-01", climatology="bounds")
            yield f"woa23_decav_{letter}{month + 1:02d}_01.nc", one


def as_oras5():
    lon, lat = np.meshgrid(LON, LAT)
    for month, time in enumerate(TIMES):
        for old, name in (("thetao", "votemper"), ("so", "vosaline")):
            values = OCEAN[old].values[[month]]
            coords = {
                "time_counter": (
                    "time_counter",
                    [0.0],
                    {"units": f"seconds since {time:%Y-%m}-16 00:00:00 UTC"},
                ),
                "deptht": DEPTH,
                "nav_lat": (("y", "x"), lat),
                "nav_lon": (("y", "x"), lon),
            }
            field = (("time_counter", "deptht", "y", "x"), values, {"standard_name": "Temperature"})
            yield f"{name}_{time:%Y%m}.nc", xr.Dataset({name: field}, coords)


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


def build(folder, files, domain=DOMAIN, **options):
    folder.mkdir(exist_ok=True)
    paths = []
    for name, dataset in [("ocean.nc", files)] if isinstance(files, xr.Dataset) else files:
        dataset.to_netcdf(folder / name)
        paths.append(folder / name)
    build_grids(paths, folder / "layers.nc", domain, "generated", **options)
    return folder / "layers.nc"


def random_points(box, first="2003-01-17", days=330, count=400):
    rng = np.random.default_rng(0)
    time = np.datetime64(first, "s") + rng.integers(0, days * 86400, count).astype("m8[s]")
    lon = (box.west + rng.uniform(0, box.width, count) + 180) % 360 - 180
    return time, rng.uniform(box.south, box.north, count), lon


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


def ocean_with_ild(ild, lat, lon, times):
    """Linear cooling that puts the ILD exactly where asked; `ild` is (time, y, x)."""
    depth = np.array([0, 5, 200.0])
    theta = 28 - 0.5 * (depth[:, None, None] - 5) / (ild[:, None] - 5)
    dims, flat = ("time", "depth", "y", "x"), np.ndim(lat) == 1
    position = {"lat": ("y" if flat else dims[2:], lat), "lon": ("x" if flat else dims[2:], lon)}
    coords = {"time": pd.to_datetime(times), "depth": depth, **position}
    return xr.Dataset({"thetao": (dims, theta), "so": (dims, theta * 0 + 35)}, coords)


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


def uniform(values, times):
    return ocean_with_ild(np.multiply.outer(values, np.ones((2, 2))), [0, 1], [0, 1], times)


def at(path, *times):
    return sample(path, times, [0.5] * len(times), [0.5] * len(times))["ild_m"]


def test_time_across_the_year_and_never_across_a_gap(tmp_path):
    path = build(tmp_path, uniform([20, 51, 80], ["2014-12-01", "2015-01-01", "2015-06-01"]))
    assert_allclose(at(path, "2014-12-16T12", "2015-01-01", "2015-01-16"), [20, 35.5, 50.5])
    assert at(path, "2014-12-10", "2015-01-20", "2015-04-01", "2015-06-20").isna().all()
    assert blt_map(path, "1999-07-15")["date"][0] == "16 December 2014"


def test_past_only_takes_the_month_that_has_ended(tmp_path):
    path = build(tmp_path, uniform([20, 51, 80], ["2014-12-01", "2015-01-01", "2015-06-01"]))
    times = ["2014-12-31T18", "2015-01-01", "2015-01-31T18", "2015-02-20", "2015-06-20"]
    found = sample(path, times, [0.5] * 5, [0.5] * 5, past_only=True)["ild_m"]
    assert_allclose(found, [np.nan, 20, 20, 51, np.nan])


def test_daily_means_are_centred_at_noon(tmp_path):
    path = build(tmp_path, uniform([20, 40], ["2003-08-01", "2003-08-02"]))
    assert_allclose(at(path, "2003-08-01T12", "2003-08-02T00"), [20, 30])


def test_a_climatology_is_cyclic_also_in_leap_years(tmp_path):
    path = build(tmp_path, uniform(np.arange(12) * 3.1 + 20, TIMES), climatology=True)
    assert_allclose(
        at(path, "1984-01-01", "2020-02-15T12", "1999-12-16T12"), [37.05, 23.1, 54.1], 1e-6
    )


@pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")
def test_one_month_of_a_climatology_serves_the_year_only_with_a_warning(tmp_path):
    january = list(as_woa())[:2]
    with pytest.warns(InputWarning, match=r"t01_01\.nc is the only step"):
        build(tmp_path, january)
    build(tmp_path, january, climatology=True)
    build(tmp_path, list(as_woa()))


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
        (lambda: list(as_oras5())[:-1], r"votemper_200312\.nc has no salinity .* 2003-12-16"),
        (lambda: [("a.nc", OCEAN), ("b.nc", OCEAN)], r"a\.nc and .*b\.nc both give"),
        (lambda: OCEAN.isel(time=[0]), "one time step"),
        (lambda: OCEAN.assign_coords(lat=LAT + 50), "no cell in the domain"),
        (lambda: OCEAN * 0, "no water in the domain"),
        (lambda: OCEAN.expand_dims(member=2), "also varies along member"),
        (lambda: OCEAN.rename(thetao="temp"), r"ocean\.nc, 2003-01-16: .*temperature_kind"),
        (lambda: with_time(OCEAN, range(12)), "time has no units"),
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
        _, stamps = periods.read_stamps(crop, crop["votemper"], "oras5_3d.nc")
        assert_allclose(crop["deptht"], ORAS5_LEVELS, atol=1e-3)
    assert periods.averaging_periods(stamps, False) == [periods.months(np.datetime64("1982-07"))]
