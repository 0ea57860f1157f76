"""The settings ``rename`` and ``missing_values``, and the advice that leads to them."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

from hurricane_tpt import InputError
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.tracks.assemble import assemble_fixes
from tests.tracks.storms import as_csv, as_hurdat2, random_storms, reading

pytestmark = pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")
STORMS = random_storms(0, 2)
BASIC = STORMS[["storm_id", "time", "lat", "lon", "intensity_kt"]]
OURS = ["id", "time", "lat", "lon", "wind_kt"]


def assert_basic(fixes):
    pd.testing.assert_frame_equal(fixes[BASIC.columns], BASIC, check_dtype=False)


def with_cell(table, row, **values):
    table = table.astype(dict.fromkeys(values, object))
    table.loc[row, list(values)] = list(values.values())
    return table


@pytest.mark.parametrize("sep", [",", ";", "\t"])
@pytest.mark.parametrize(
    "labels",
    [
        ["STORMNAME", "time", "lat", "lon", "INTENSITY_1"],
        ["Serial no.", "Obs: date", "y", "x", "Peak, knots"],
        ["Ciclón", "Fecha", "Norte", "Este", "Viento"],
        ["台風", "時刻", "緯度", "経度", "風速"],
    ],
)
def test_the_setting_that_a_refusal_shows_reads_the_file(load, labels, sep):
    text = "My storms\n" + as_csv(BASIC.set_axis(labels, axis=1), sep=sep)
    with pytest.raises(InputError, match="line 2: found no column") as refusal:
        load(text)
    assert all(label in str(refusal.value) for label in labels)
    shown = yaml.safe_load(re.search(r"tracks\.rename: (.*)", str(refusal.value))[1])
    right = dict(zip(labels, OURS, strict=True))
    if "knots" not in labels[-1]:  # only the user knows the unit
        right[labels[-1]] = "wind"
    # Names that say nothing to us are not paired by luck.
    assert shown.items() <= right.items() if labels[0].isascii() else not shown.keys() & right
    assert_basic(load(text, rename=shown if labels[0].isascii() else right, wind_units="kt"))


def test_a_refusal_offers_no_column_that_is_plainly_another(load):
    with pytest.raises(InputError, match=r"{YOUR_LAT: lat, YOUR_WIND: wind}"):
        load("id,time,lon,latent_heat,shear_kt,rsst\n")


def test_a_renamed_column_wins_over_any_guess(load):
    table = BASIC.rename(columns={"storm_id": "Code", "intensity_kt": "V"})
    text = as_csv(table.assign(sid=range(len(table)), wind_kt=20, usa_wind=25, SHRD=3.5))
    fixes = load(text, rename={"code": "id", "V": "wind_kt", "SHRD": "shear_kt"})
    assert_basic(fixes)
    assert list(fixes.columns[8:]) == ["sid", "usa_wind", "shear_kt"]
    assert "wind_kt (another was renamed to it)" in fixes.attrs["reading"]["columns left out"]


@pytest.mark.parametrize("label", ["PEAK_MS", "Peak (m/s)"])
def test_the_setting_that_a_refusal_shows_keeps_the_unit_of_the_wind(load, label):
    with pytest.raises(InputError, match=r": wind_ms}"):
        load(as_csv(BASIC.rename(columns={"intensity_kt": label})))


def test_a_refusal_shows_what_a_column_was_renamed(load):
    with pytest.raises(InputError, match=r"V \(renamed wnd\)\. .* {V: wnd, YOUR_WIND: wind}"):
        load(as_csv(BASIC.rename(columns={"intensity_kt": "V"})), rename={"V": "wnd"})


def test_a_column_renamed_to_name_is_the_id_only_for_want_of_one(load):
    fixes = load(as_csv(BASIC.assign(N="UNNAMED", name="other")), rename={"N": "name"})
    assert_basic(fixes)
    assert set(fixes["name"]) == {"UNNAMED"}
    assert_basic(load(as_csv(BASIC.rename(columns={"storm_id": "N"})), rename={"N": "name"}))


@pytest.mark.parametrize("name", ["wind10_ms", "wind_speed_ms"])
def test_a_renamed_wind_of_the_surroundings_is_not_the_storms(load, name):
    text = as_csv(BASIC.set_axis(OURS, axis=1).assign(WS=7.5))
    with pytest.warns(InputWarning, match="read from wind_kt, not WS.*{WS: wind_ms}"):
        fixes = load(text, rename={"WS": name})
    assert_basic(fixes)
    assert set(fixes[name]) == {7.5}


@pytest.mark.parametrize(
    "parts",
    [
        {"date": "%Y-%m-%d %H:%M"},
        {"date": "%Y-%m-%d", "hour": "%H"},
        {"year": "%Y", "month": "%m", "day": "%d", "hour": "%H"},
    ],
)
def test_renamed_parts_of_the_time_win_over_a_column_called_time(load, parts):
    table = BASIC.assign(time=BASIC["time"] - pd.Timedelta(hours=12))
    table = table.assign(**{f"v{x}": BASIC["time"].dt.strftime(y) for x, y in parts.items()})
    assert_basic(load(as_csv(table), rename={f"v{x}": x for x in parts}))


@pytest.mark.parametrize("unit", ["m/s", "metre/second", "m/s (1-min)", "b'm s-1'"])
def test_a_column_of_units_is_read_as_a_label_is(load, unit):
    table = BASIC.rename(columns={"intensity_kt": "vmax"})
    assert_basic(load(as_csv(table.assign(vmax=table["vmax"] * 1852 / 3600, vmax_unit=unit))))


def test_two_columns_may_swap_names(load):
    swap = {"lat": "lon", "lon": "lat"}
    assert_basic(load(as_csv(BASIC.rename(columns=swap)), rename=swap))


def test_netcdf_can_be_renamed(load):
    content = bytes(BASIC.set_axis(list("abcde"), axis=1).to_xarray().to_netcdf())
    assert_basic(load(content, rename=dict(zip("abcde", OURS, strict=True))))


@pytest.mark.parametrize(
    ("label", "ours", "message"),
    [
        ("Zeit (UTC+9)", "time", r"'UTC\+9' was not applied"),
        ("X (°W)", "lon", "'°W' was not applied"),
        ("V (m/s)", "wind_kt", "'m/s' was not applied"),
        ("PEAK_M_S", "wind_kt", "'m_s' was not applied"),
        ("CLON_WEST", "lon", "'west' was not applied"),
        ("fix_jst", "time", "'jst' was not applied"),
        ("Wind(WMO)", "wind_kt", "averaged over 3 or 10 minutes"),
        ("wind_10min", "wind_kt", "averaged over more than a minute"),
    ],
)
def test_what_the_old_name_said_is_not_lost_in_silence(load, label, ours, message):
    text = as_csv(BASIC.set_axis([label if x == ours else x for x in OURS], axis=1))
    with pytest.warns(InputWarning, match=message):
        assert_basic(load(text, rename={label: ours}))


def test_a_rename_that_does_nothing_is_said(load):
    with pytest.warns(InputWarning, match="{VMAKS: wind_kt} did nothing.* it has storm_id, time"):
        load(as_csv(BASIC), rename={"VMAKS": "wind_kt"})
    with pytest.raises(InputError, match="rename must map"):
        load(as_csv(BASIC), rename=["id"])
    with pytest.raises(InputError, match="Latin letters"):
        load(as_csv(BASIC.assign(T=1)), rename={"T": "θ"})


@pytest.mark.parametrize("seasons", [2000, range(1999, 2005)])
def test_seasons_are_a_first_and_a_last(load, seasons):
    with pytest.raises(InputError, match="the first and the last"):
        load(as_csv(BASIC), seasons=seasons)


def test_a_column_that_the_run_lacks_is_refused_with_the_setting(load):
    with pytest.raises(InputError, match=r"tracks\.rename: {SHRD: shear}"):
        load(as_csv(BASIC.assign(SHRD=1, p=2)), extra_columns="shear")


def test_the_wmo_winds_of_ibtracs_3_are_refused_as_such(load):
    with pytest.raises(InputError, match=r"Wind\(WMO\) is not a one-minute wind"):
        load("Serial_Num,Name,ISO_time,Latitude,Longitude,Wind(WMO)\n")


def test_a_list_of_codes_ends_the_guessing(load):
    values = np.resize([0, 2, -9, -999, 9999, 99, 1e20, -7.7], len(BASIC))
    text = as_csv(BASIC.assign(dp=values))
    with pytest.warns(InputWarning, match="far outside its other values"):
        np.testing.assert_array_equal(load(text, missing_values=[])["dp"], values)
    fixes = load(text, missing_values=[-999, "1e20", np.float32(-7.7), 9999])
    assert set(fixes["dp"].dropna()) == {0, 2, -9, 99}


def test_a_guessed_code_that_could_be_real_names_the_setting(load):
    for values in ([0, 2, 5, -9], [-2000, 500, -999]):
        text = as_csv(BASIC.assign(dp=np.resize(values, len(BASIC))))
        with pytest.warns(InputWarning, match=rf"{values[-1]} in dp .* tracks\.missing_values"):
            assert values[-1] not in set(load(text)["dp"])


def test_listed_codes_in_winds_and_positions(load):
    table = with_cell(BASIC.assign(lat=-9.0, sst=28.0), 1, intensity_kt="M", sst="***")
    fixes = load(as_csv(with_cell(table, 2, intensity_kt=-9)), missing_values=[-9, "M", "***"])
    assert list(fixes.isna().sum()[["lat", "intensity_kt", "sst"]]) == [0, 2, 1]
    with pytest.raises(InputError, match=r"-9\.0 kt .* tracks\.missing_values"):
        load(as_csv(with_cell(BASIC, 2, intensity_kt=-9)), missing_values=[])
    with pytest.warns(InputWarning, match="line 2: a wind of 0 was kept"):
        assert (
            load(as_csv(with_cell(BASIC, 0, intensity_kt=0)), missing_values=[])["intensity_kt"][0]
            == 0
        )
    hurdat2 = as_hurdat2(STORMS.assign(intensity_kt=STORMS["intensity_kt"][1:]))
    assert np.isnan(load(hurdat2, missing_values=[])["intensity_kt"][0])  # its own code, -99


@pytest.mark.parametrize(
    ("label", "cell", "message"),
    [
        *[("rh", x, "so rh was left out") for x in ("60%", "12 kt", "<5", "1.0D-13", "inf", "$3")],
        ("θ", 300, r"tracks\.rename: {\"θ\": my_name}"),
    ],
)
def test_a_column_of_numbers_never_vanishes(load, label, cell, message):
    with pytest.warns(InputWarning, match=message):
        fixes = load(as_csv(BASIC.assign(**{label: cell}, basin="WP", blank="")))
    left_out = fixes.attrs["reading"]["columns left out"]
    assert all(f"{name} (" in left_out for name in (label, "basin", "blank"))


def test_a_dataframe_is_read_as_its_file_is(load):
    rng = np.random.default_rng(0)
    own = {"Vorticity 850": rng.uniform(1, 2, len(STORMS)) * 1e-13, "θe": 350.5, "is_day": True}
    own |= {"T": 1.5, "t": 2.5}
    frame = STORMS.assign(**own, basin=[["WP"]] * len(STORMS), lon=STORMS["lon"] % 360)
    frame["time"] = frame["time"].dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")
    frame = frame.sample(frac=1, random_state=0).set_index("storm_id")
    before = frame.copy()
    fixes, notes = assemble_fixes(frame, reading())
    pd.testing.assert_frame_equal(fixes[STORMS.columns], load(as_csv(STORMS)))
    expected = STORMS.assign(**own)[list(own)].astype(float)
    pd.testing.assert_frame_equal(fixes.iloc[:, 8:], expected, check_exact=True)
    pd.testing.assert_frame_equal(frame, before)
    assert notes["inputs"] == [] and "basin" in notes["reading"]["columns left out"]
    with pytest.raises(InputError, match=r"the DataFrame row 3: latitude 95\.0"):
        assemble_fixes(with_cell(STORMS, 3, lat=95), reading())


def test_of_two_columns_spelt_alike_a_dataframe_gives_the_one_asked_for():
    frame = BASIC.assign(**{"dT": 1.0, "dt": 2.0, "Δp": 3.0, "p": 4.0})
    fixes, _ = assemble_fixes(frame, reading(), ["dt", "p"])
    assert fixes.iloc[0, 8:].to_dict() == {"dT": 1, "dt": 2, "Δp": 3, "p": 4}
