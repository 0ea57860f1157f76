"""Following the advice that a message prints gives the right values."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
import yaml

from hurricane_tpt import InputError
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.tracks.assemble import assemble_fixes
from tests.tracks.storms import as_csv, as_hurdat2, random_storms, reading

pytestmark = pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")
STORMS = random_storms(0, 3)
BASIC = STORMS[["storm_id", "time", "lat", "lon", "intensity_kt"]]
M_S = 1852 / 3600


def said(load, text, **options):
    """Return the error, or else the first warning."""
    with pytest.raises((InputError, InputWarning)) as raised:
        load(text, **options)
    return str(raised.value)


def shown_rename(message):
    return yaml.safe_load(re.search(r"rename: (\{.*?\})", message)[1])


def assert_basic(fixes):
    pd.testing.assert_frame_equal(fixes[BASIC.columns], BASIC, check_dtype=False)


def with_wind(label, values):
    return as_csv(BASIC.drop(columns="intensity_kt").assign(**{label: values}))


def model_winds(strongest):
    """Continuous winds in m/s, most of them weak."""
    rank = np.random.default_rng(0).permutation(np.linspace(0, 1, len(BASIC)))
    return np.sort(12 + (strongest - 12) * rank**2).round(2)


@pytest.mark.parametrize("label", ["vmax_10m", "Intensity_model", "peak"])
def test_advice_leaves_the_unit_of_the_wind_to_the_user(load, label):
    text = with_wind(label, wind := model_winds(45))
    rename = shown_rename(message := said(load, text))
    assert rename == {label: "wind"} and "tracks.wind_units" in message
    assert "set tracks.wind_units" in said(load, text, rename=rename)
    fixes = load(text, rename=rename, wind_units="m/s")
    np.testing.assert_allclose(fixes["intensity_kt"], wind / M_S, atol=1e-3)


@pytest.mark.parametrize("strongest", [45, 85])
@pytest.mark.parametrize(
    ("label", "options", "mended"),
    [
        ("wind_kt", {}, {"rename": {"wind_kt": "wind_ms"}}),
        ("V", {"rename": {"V": "wind_kt"}}, {"rename": {"V": "wind_ms"}}),
        ("vmax", {"wind_units": "kt"}, {"wind_units": "m/s"}),
    ],
)
def test_winds_too_weak_for_knots_draw_a_warning_however_named(
    load, strongest, label, options, mended
):
    text = with_wind(label, wind := model_winds(strongest))
    assert re.search("as if they were in m/s.*wind_units.*wind_ms", said(load, text, **options))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*was read by its new name")
        np.testing.assert_allclose(load(text, **mended)["intensity_kt"], wind / M_S, atol=1e-3)


def test_true_knots_draw_none_and_knots_called_m_s_do(load):
    load(with_wind("wind_kt", model_winds(60) / M_S))
    load(with_wind("wind_kt", BASIC["intensity_kt"].clip(upper=60)))
    text = with_wind("wind_ms", BASIC["intensity_kt"].clip(upper=90))
    assert "if they are knots" in said(load, text)


@pytest.mark.parametrize("others", ["shear", "wind_shear", "peak_gust", "peak_a,peak_b"])
def test_advice_does_not_pick_a_column_that_the_names_leave_open(load, others):
    assert shown_rename(said(load, f"id,time,lat,lon,{others}\n")) == {"YOUR_WIND": "wind"}


def test_the_shown_rename_keeps_zones_hemispheres_and_earlier_entries(load):
    table = BASIC.assign(time=BASIC["time"] + pd.Timedelta(hours=9), lon=-BASIC["lon"] % 360)
    text = as_csv(table.set_axis(["K", "Fix time (UTC+9)", "lat", "CLON_WEST", "wind_kt"], axis=1))
    assert_basic(load(text, rename=shown_rename(said(load, text, rename={"K": "id"}))))


def test_a_second_column_of_times_is_offered_with_its_zone(load):
    local = {"Local fix (JST)": BASIC["time"] + pd.Timedelta(hours=9)}
    text = as_csv(BASIC.assign(time=BASIC["time"] - pd.Timedelta(hours=6), **local))
    assert_basic(load(text, rename=shown_rename(said(load, text))))


def test_ten_minute_winds_under_an_unknown_name(load):
    text = with_wind("wind_10min", BASIC["intensity_kt"])
    message = said(load, text)
    assert "tracks.wind_averaging_minutes: 10" in message
    fixes = load(text, rename=shown_rename(message), wind_units="kt", wind_averaging_minutes=10)
    np.testing.assert_allclose(fixes["intensity_kt"], BASIC["intensity_kt"] / 0.93)


def test_an_id_that_numbers_the_rows(load):
    text = as_csv(BASIC.rename(columns={"storm_id": "Code"}).assign(id=range(len(BASIC))))
    assert shown_rename(said(load, text)) == {"YOUR_ID": "id"}
    assert_basic(load(text, rename={"Code": "id"}))


def test_negative_degrees_west(load):
    west = BASIC[BASIC["storm_id"] == BASIC["storm_id"][0]].assign(lon=-50.0)
    text = as_csv(west.rename(columns={"lon": "lon_west"}))
    with pytest.warns(InputWarning, match="'west' was not applied"):
        assert set(load(text, rename=shown_rename(said(load, text)))["lon"]) == {-50}
    # No new name removes a row of units.
    text = as_csv(west).replace("\n", "\n,,degrees_north,degrees_west,kt\n", 1)
    assert "remove its unit from the file" in said(load, text)


def test_dates_in_two_orders_are_not_put_down_to_a_setting(load):
    text = "id,time,lat,lon,wind_kt\nA,13/08/2010 00:00,15,-50,30\nB,08/20/2010 00:00,15,-50,30\n"
    assert "write them all in one way" in said(load, text)
    text = text.replace("13/08", "01/08").replace("B,08/20/2010 00", "A,01/08/2010 06")
    assert "tracks.date_order" in said(load, text)
    assert list(load(text, date_order="day_first")["time"].dt.month) == [8, 8]


def test_listing_one_code_is_said_to_end_the_guessing_of_others(load):
    shear = np.resize([3.0, 4, 5, 6, 7, 8, 513.9, -999], len(BASIC))
    text = as_csv(BASIC.assign(shear=shear))
    assert re.search(r"513\.9.*together with every other code", said(load, text))
    assert load(text, missing_values=[513.9, -999])["shear"].agg(["min", "max"]).tolist() == [3, 8]


def test_a_missing_column_is_not_made_from_one_in_another_unit(load):
    message = said(load, as_csv(BASIC.assign(shear_ms=1)), extra_columns="shear_kt")
    assert shown_rename(message) == {"YOUR_SHEAR_KT": "shear_kt"}


def test_a_fixed_format_is_not_told_to_rename(load):
    message = said(load, as_hurdat2(STORMS), extra_columns="pressure")
    assert "pressure_hpa. Use one of those" in message and "rename" not in message
    assert set(load(as_hurdat2(STORMS), extra_columns="pressure_hpa")["pressure_hpa"]) == {990}


def test_a_joined_column_that_the_tracks_have_too(tmp_path):
    BASIC[["storm_id", "time"]].assign(season=7).to_csv(path := tmp_path / "a.csv", index=False)
    entry = {"path": path, "columns": ["season"]}
    with pytest.raises(InputError, match="list that name in columns") as raised:
        assemble_fixes(BASIC, reading(join=[entry]))
    rename = shown_rename(str(raised.value))
    entry |= {"rename": rename, "columns": list(rename.values())}
    assert set(assemble_fixes(BASIC, reading(join=[entry]))[0]["my_season"]) == {7}
