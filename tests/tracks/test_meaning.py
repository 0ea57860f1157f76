"""Well-formed tracks that do not mean what they seem to."""

import numpy as np
import pandas as pd
import pytest

from hurricane_tpt import InputError, read_tracks
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.geography import Box
from hurricane_tpt.tracks.checks import missing_values
from hurricane_tpt.tracks.features import require_ri, stretches, with_ri
from hurricane_tpt.tracks.selection import Region, select
from tests.tracks.storms import as_bdeck, as_csv, as_hurdat2, lettered, random_storms

pytestmark = pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")
STEP = np.arange(8)


def storm(start="2012-08-14", every="6h", **columns):
    """Eight fixes at a steady 45 kt."""
    time = pd.date_range(start, periods=8, freq=every)
    usual = {"lat": (13 + 0.3 * STEP).round(1), "lon": (-54 - 0.9 * STEP).round(1)}
    return pd.DataFrame({"id": "A", "time": time, **usual, "wind_kt": 45}).assign(**columns)


def changed(table, row, **values):
    table = table.astype(dict.fromkeys(values, object))
    table.loc[row, list(values)] = list(values.values())
    return table


def with_units(table, **units):
    header, body = as_csv(table).split("\n", 1)
    return "\n".join([header, ",".join(units.get(name, "") for name in table), body])


def model_storm(year, month, days):
    hours = [(*day, hour) for day in days for hour in (0, 6, 12, 18)]
    parts = pd.DataFrame(hours, columns=["later", "day", "hour"])
    table = storm(wind_kt=30 + 8 * STEP).drop(columns="time")
    return as_csv(table.assign(year=year, month=month + parts.pop("later"), **parts))


def test_a_wind_of_zero_or_a_code_is_unknown(load):
    fixes = load(as_csv(storm(wind_kt=[0, -9, 999.9, 1e20, 35, 35, 40, 40])))
    assert fixes["intensity_kt"].isna().sum() == 4 and not with_ri(fixes)["ri"].any()
    assert fixes.attrs["dropped"] == {"winds of 0 or a code for missing": 4}


@pytest.mark.parametrize(
    ("name", "real", "codes"),
    [
        ("shear_kt", [0, 12], [9999, 999, -99, 1e20, 9.96921e36, -999.9, -999, 99.9, -32767]),
        ("anomaly", [-3, 0, 2], [-99, 999, np.float32(-999.9)]),
        ("tchp", [0, 99, 150], [-99, 999]),
        ("humidity", [60, 99], [999]),
        ("distance_km", [0, 99, 999, 1500], [9999]),
        ("pressure", [999, 1005], [0, -1, 9999, -999]),
        ("pressure", [999], [9999]),
        ("pressure_change", [-5, 0, 3], [9999]),
        ("slp", [99999, 100500], [9999, 1e25]),
        ("p", [999, 1010], [9999]),
        ("lon_of_peak", [-99, -30], [-999, 999]),
        ("rmw", [5, 40], [-9, -9998, -127, 9999999, 1e10, -9.99e8, np.float32(1e15)]),
        ("shear_kt", [2, 60], [99, 99, 99]),
        ("shear_kt", [2, 60, 99], []),
        ("humidity", [60, 98, 99, 99, 99], []),
        ("change", [-9, -5, 12], []),
        ("pres_drop_pa", [-900, 0, 900, 1200], [9999]),
        ("presence", [0, 1, 900], []),
        ("energy", [1e20, 2e20, 3e20, 4e20], [-999]),
    ],
)
def test_codes_are_told_from_real_values(name, real, codes):
    found = missing_values.is_code(np.array(real + codes, dtype=float), name)
    assert list(found) == [False] * len(real) + [True] * len(codes)


def test_a_wind_of_99_is_a_code_only_where_it_cannot_be_a_wind(load):
    def unknown(**wind):
        table = storm().drop(columns="wind_kt").assign(**wind)
        return load(as_csv(table))["intensity_kt"].isna().sum()

    assert unknown(wind_kt=[50, 55, 60, 99, 99, 65, 65, 70]) == 2
    assert unknown(wind_ms=[61, 62, 63, 64, 65, 66, 99.9, 99.9]) == 2
    assert unknown(wind_kt=[78, 85, 92, 99, 99, 93, 88, 80]) == 0


def test_a_track_may_pass_through_0_0(load):
    assert len(load(as_csv(storm(lat=0.5 * STEP - 2, lon=4.0 - STEP)))) == 8


@pytest.mark.parametrize("name", ["min", "minutes", "ns", "ew", "hemisphere", "tz", "unit"])
def test_numbers_that_only_share_a_name_with_a_role_stay_a_column(load, name):
    table = storm(year=2012, month=8, day=14 + STEP // 4, hour=STEP % 4 * 6, **{name: 991 + STEP})
    fixes = load(as_csv(table.drop(columns="time")))
    assert list(fixes[name]) == list(991 + STEP) and list(fixes["time"]) == list(table["time"])


IN_MPH = storm(wind_kt=45 * 1852 / 1609.344).rename(columns={"wind_kt": "wind"})
DESCRIBED = {"time": "Time of fix", "lat": "Latitude of centre", "wind_kt": "Maximum wind speed"}
ALIKE = {
    "a column of units": as_csv(IN_MPH.assign(units="mph")),
    "a western hemisphere": as_csv(storm(lon=-storm()["lon"], hemisphere="W")),
    "a row of descriptions": with_units(storm(), **DESCRIBED),
    "a second short": as_csv(storm(time=storm()["time"] - pd.to_timedelta(STEP % 2, "s"))),
    "the zone of the place": as_csv(storm(time=storm()["time"].dt.tz_localize("UTC"), tz="AST")),
    "a date beside the time": as_csv(storm(date=storm()["time"].dt.strftime("%d.%m.%Y"))),
    "a column of classes": as_csv(storm(intensity=STEP // 2)),
    "a name given late": as_csv(storm(name=["INVEST"] * 2 + ["TEN"] * 2 + ["VELA"] * 4)),
}


@pytest.mark.parametrize("way", ALIKE)
def test_one_storm_in_other_words(load, way):
    columns = ["storm_id", "time", "lat", "lon", "intensity_kt"]
    pd.testing.assert_frame_equal(load(ALIKE[way])[columns], load(as_csv(storm()))[columns])


def test_codes_in_any_column_are_counted(load):
    fixes = load(as_csv(storm(shear=[12, 9999, 999, -99, 1e20, 8, 9, 10], lon=-99.0)))
    assert fixes["shear"].max() == 12 and fixes["lon"].eq(-99).all()
    assert fixes.attrs["dropped"] == {"codes for missing in shear": 4}


@pytest.mark.parametrize(
    ("row", "values", "message"),
    [
        (2, {"lat": 0, "lon": 0, "wind_kt": 0}, "line 4: the position is"),
        (2, {"lat": -99.9}, "line 4: the position is"),
        (0, {"lat": "", "lon": ""}, "line 2: the position is"),
        (2, {"lon": 0, "wind_kt": 10}, "line 4: .* than any storm moves"),
        (1, {"lat": -13.3}, "line 3: .* than any storm moves"),
        (7, {"lon": 60.3}, "line 9: .* than any storm moves"),
    ],
)
def test_a_fix_that_is_nowhere_near_its_storm_is_skipped(load, row, values, message):
    with pytest.warns(InputWarning, match=message):
        fixes = load(as_csv(changed(storm(), row, **values)))
    assert list(fixes["time"]) == list(storm()["time"].drop(row))
    assert set(fixes["storm_id"]) == {"A"}


def test_winds_that_leap(load):
    with pytest.warns(InputWarning, match="line 6: a wind of 145 kt .* unknown"):
        assert not with_ri(load(as_csv(changed(storm(), 4, wind_kt=145))))["ri"].any()
    with pytest.warns(InputWarning, match=r"line 6: the wind changes by \+80 kt"):
        load(as_csv(storm(wind_kt=np.repeat([30, 110], 4))))
    with pytest.warns(InputWarning, match="beyond any on record"):
        load(as_csv(storm().drop(columns="wind_kt").assign(wind_ms=120)))


@pytest.mark.parametrize(
    "second",
    [
        storm("2012-08-16", lat=25.0, lon=-84.0),
        storm("2012-08-19", lat=20.0, lon=140.0),
        storm("2012-08-28"),
        storm("2012-08-17", name="LATER"),
        storm("2012-08-16", name="LATER", lon=-62.0),
        storm("2012-08-16", member=2, lon=-62.0),
    ],
    ids=["at once", "another basin", "a fortnight", "another name", "renamed", "another member"],
)
def test_one_id_for_two_storms(load, second):
    both = pd.concat([storm(name="FIRST", member=1), second.assign(wind_kt=80)]).ffill()
    with pytest.warns(InputWarning, match="new storm"):
        fixes = load(as_csv(both))
    assert list(fixes.groupby("storm_id").size()) == [8, 8] and not with_ri(fixes)["ri"].any()


def test_one_id_that_goes_on_after_days_is_noticed(load):
    both = pd.concat([storm(), storm("2012-08-20")])
    with pytest.warns(InputWarning, match="line 10: id 'A' goes on after more than 2 days"):
        load(as_csv(both))
    # Among many storms, such a gap is usual, unless the wind leaps across it.
    others = pd.concat(storm(f"{1900 + i}-08-01", id=f"B{i}") for i in range(60))
    load(as_csv(pd.concat([both, others])))
    with pytest.warns(InputWarning, match="id 'A' goes on after"):
        load(as_csv(pd.concat([storm(), storm("2012-08-20", wind_kt=90), others])))


@pytest.mark.parametrize("word", ["NA", "", "-999"])
def test_an_id_that_is_missing_throughout_is_one_id(load, word):
    with pytest.warns(InputWarning, match="on every row"):
        fixes = load(as_csv(storm(id=word)))
    assert len(fixes) == 8 and fixes["storm_id"].nunique() == 1


def test_one_id_for_two_storms_at_once(load):
    for other in (storm(lon=140.0), storm(wind_kt=60)):
        with pytest.raises(InputError, match=r"line 10.*line 2\. One id covers two tracks"):
            load(as_csv(pd.concat([storm(), other])))
    with pytest.warns(InputWarning, match="different tracks in different files"):
        fixes = load({"one.csv": as_csv(storm()), "two.csv": as_csv(storm(lon=140.0))})
    assert set(fixes["storm_id"]) == {"A-one", "A-two"}


def test_a_storm_may_go_on_in_the_next_file_or_after_a_gap(load):
    fixes = load({"a.csv": as_csv(storm()[:5]), "b.csv": as_csv(storm()[4:])})
    assert len(fixes) == 8 and stretches(fixes).max() == 1
    for names in ("VELA", ["TEN"] * 4 + ["VELA"] * 4):
        assert set(load(as_csv(storm(name=names).drop([3, 4])))["storm_id"]) == {"A"}


def test_two_ids_for_one_storm(load):
    whole = random_storms(0, 1)
    parts = [whole[:-3], whole[-6:].assign(storm_id="EP111999")]
    with pytest.warns(InputWarning, match="'AL011999' and 'EP111999' are one storm"):
        fixes = load(as_hurdat2(pd.concat(parts)))
    pd.testing.assert_frame_equal(fixes, whole, check_dtype=False)
    with pytest.warns(InputWarning, match="share a track .* both were kept"):
        assert len(load(as_csv(pd.concat([storm(), storm(id="B", wind_kt=45 + STEP)])))) == 16
    crossing = storm(id="B", lat=storm()["lat"][3], lon=storm()["lon"][::-1].to_numpy() + 0.9)
    assert len(load(as_csv(pd.concat([storm(), crossing])))) == 16


def test_one_id_in_two_spellings(load):
    with pytest.warns(InputWarning, match="line 6 .*the id 'VELA.' was read as 'Vela'"):
        assert stretches(load(as_csv(storm(id=["Vela"] * 4 + ["VELA."] * 4)))).max() == 1
    assert load(as_csv(pd.concat([storm(), storm(id="a", lon=140.0)])))["storm_id"].nunique() == 2


def test_rows_of_one_time(load):
    isotachs = pd.concat([storm(isotach=34), storm(isotach=50)])
    assert load(as_csv(isotachs)).attrs["dropped"] == {"repeated rows": 8}
    with pytest.warns(InputWarning, match="two values of isotach; the first was kept"):
        assert load(as_csv(isotachs), extra_columns=["isotach"])["isotach"].eq(34).all()
    with pytest.warns(InputWarning, match="line 10: .* the first was kept"):
        fixes = load(as_csv(pd.concat([storm(), storm(lon=-55.0, wind_kt=50)[1:2]])))
    assert list(fixes["lon"]) == list(storm()["lon"])


def test_a_row_that_is_never_used_never_stops_a_run(load):
    table = storm(every="3h")
    assert len(load(as_csv(pd.concat([table, table[1:2].assign(lon=100.0)])))) == 4
    with pytest.warns(InputWarning, match="line 3: wind 'x' .* a row that is not used"):
        assert len(load(as_csv(changed(table, 1, wind_kt="x")))) == 4


@pytest.mark.parametrize(
    ("year", "month", "days", "calendar", "start"),
    [
        (2012, 8, [(0, 30), (1, 1)], "360_day", "2012-08-30"),
        (2012, 2, [(0, 28), (1, 1)], "noleap", "2012-02-28"),
        (2013, 2, [(0, 30), (1, 1)], "360_day", "2013-02-28"),
        (0, 8, [(0, 14), (0, 15)], "noleap", "0000-08-14"),
    ],
)
def test_a_models_calendar_makes_one_stretch_and_is_asked_for(
    load, year, month, days, calendar, start
):
    text = model_storm(year, month, days)
    fixes = load(text, calendar=calendar)
    assert stretches(fixes).max() == 1 and with_ri(fixes)["ri"].sum() == 4
    assert fixes["time"].to_numpy()[0] == np.datetime64(start) and fixes["season"].eq(year).all()
    with pytest.raises((InputError, InputWarning), match=r"set tracks\.calendar"):
        load(text)


def test_a_spreadsheets_day_counts_are_read_as_advised(load):
    table = storm(time=41135 + STEP / 4).rename(columns={"time": "time (days since 1899-12-30)"})
    assert list(load(as_csv(table))["time"]) == list(storm()["time"])


def test_a_day_that_the_calendar_lacks(load):
    with pytest.raises(InputError, match=r"line 6: .* not a day of the 360_day calendar"):
        load(as_csv(storm("2012-08-30")), calendar="360_day")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_units(storm(), wind_kt="m/s"), "gives both 'kt' .* and 'm/s'"),
        (with_units(storm(), wind_kt="Beaufort"), "'Beaufort' .* is not one of kt"),
        (with_units(storm(), lat="km"), "'km' .* give degrees north or south"),
        (with_units(storm(), lat="degrees_east"), "give degrees north or south"),
        (with_units(storm(), lon="degrees_west"), "yet every value is negative"),
        (with_units(storm(), time="local"), "does not fix a time zone"),
        (as_csv(storm().rename(columns={"time": "time_cst"})), "does not fix a time zone"),
        (as_csv(storm(time="2012-08-14 06:00 CST")), "line 2: .* does not fix a time zone"),
        (as_csv(storm(tz="Asia/Manila")), "line 2: tz .* does not fix a time zone"),
        (with_units(storm(sst_c=300), sst_c="K"), "sst_c is in °C by its name but in K"),
        (with_units(storm(), wind_kt="10-min kt"), "averaged over more than a minute"),
        ("# times are JST\n" + as_csv(storm()), "in free text, which was not applied"),
        ("Winds in mph\n" + as_csv(storm()), "in free text, which was not applied"),
        (with_units(storm(), id="#", lon="degrees_west"), "in free text"),
        ("10-minute winds\n" + as_csv(storm()), "averaged over more than a minute"),
        (as_csv(storm(wind_units="km/h")), "in both km/h and kt, by wind_kt and wind_units"),
        (as_csv(storm().rename(columns={"wind_kt": "wind_10min"})), "over more than a minute"),
        (as_csv(changed(storm(lat=8.0), 4, lat=0)), "line 6: the storm goes out and back"),
        (as_csv(storm(time=41135 + STEP / 4)), "line 2: .* a count with no origin"),
        (as_csv(storm(utc_offset=-4)), "Its times were read as UTC-4"),
        (as_csv(storm(lat=-999)), "position is blank"),
        (model_storm(12, 8, [(0, 14), (0, 15)]), "line 2: the year 12 was read as it stands"),
        (as_csv(storm(lat=130 + STEP, lon=1400)), "tenths of a degree"),
        (as_csv(storm(vmax_kt=60)), "read from wind_kt, not vmax_kt"),
        (as_csv(storm(every="12h")), "the fixes are 12 h apart"),
        (as_csv(storm(id=STEP)), "the storm id differs on every row"),
        (as_csv(storm(id=["A"] * 4 + ["NA"] * 4)), "line 6: the storm id is empty"),
        (as_csv(pd.concat([storm(), storm("2012-09-01 03:00", id="B")])), "'B', have no row at 00"),
        (as_csv(pd.concat([storm(), storm("2012-09-01", "12h", id="B")])), "'B', have no two"),
        (as_csv(pd.concat([storm(), storm("2012-09-01", id="B", wind_kt=0)])), "no known wind"),
        (as_csv(pd.concat([storm(), storm("2012-09-01", id="#2")])), "8 rows begin with #"),
        (as_csv(changed(storm(shear=5), 1, shear="5x")), "line 3: '5x' .* shear was left out"),
        (as_bdeck(random_storms(0, 1)).replace("\nAL,", "\nAL.,", 1), "line 2: .* not a basin"),
    ],
    ids=range(33),
)
def test_what_cannot_be_honoured_is_said(load, text, message):
    with pytest.raises((InputError, InputWarning), match=message):
        load(text)


def test_a_long_name_in_netcdf_is_heeded(tmp_path):
    tracks = storm(lon=54.0 + STEP).to_xarray()
    tracks["lon"].attrs["long_name"] = "longitude, positive west"
    tracks.to_netcdf(tmp_path / "tracks.nc")
    with pytest.warns(InputWarning, match="positive west' in free text"):
        read_tracks(tmp_path / "tracks.nc")


def test_tenths_are_told_from_whole_degrees(load):
    def written(lat, lon):
        return as_csv(storm(lat=lettered(lat, "NS", "{}"), lon=lettered(lon, "EW", "{}")))

    with pytest.warns(InputWarning, match="read as tenths"):
        fixes = load(written(60 + 3 * STEP, -240 - 9 * STEP))
    assert fixes.loc[0, ["lat", "lon"]].tolist() == [6, -24]
    assert load(written(15 + STEP, -55 - STEP)).loc[0, ["lat", "lon"]].tolist() == [15, -55]
    assert load(written(52 + STEP, -40 + STEP)).loc[0, ["lat", "lon"]].tolist() == [52, -40]


@pytest.mark.parametrize(
    "columns",
    [
        {"date": 20120815, "time": [0, 30, 600, 1200]},
        {"date": 20120815, "time": [0, 3000, 60000, 120000]},
        {"time": [2012081500, 2012081500, 2012081506, 2012081512], "minute": [0, 30, "", 0]},
        {"date": 20120815, "hour": [0, 0.5, 6, 12]},
        {"time": 20120815, "hour": [0, 0, 6, 12], "min": [0, 30, 0, 0]},
        {"date": "2012-08-15 00:00:00", "time": ["0:00", "0:30", "6:00", "12:00"]},
    ],
)
def test_half_past_midnight_is_not_a_fix(load, columns):
    fixes = load(as_csv(storm()[:4].drop(columns="time").assign(**columns)))
    assert list(fixes["time"]) == list(pd.date_range("2012-08-15", periods=3, freq="6h"))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (storm()[:1], "select more fixes with region and tracks.statuses"),
        (storm(wind_kt=np.nan), "none of them has a known wind"),
        (storm()[:4], "give longer tracks"),
        (storm(), "the largest is 0 kt; lower the threshold"),
    ],
)
def test_no_ri_is_put_down_to_its_cause(table, message):
    fixes = with_ri(table.rename(columns={"id": "storm_id", "wind_kt": "intensity_kt"}))
    with pytest.raises(InputError, match=message) as error:
        require_ri(fixes, {"threshold_kt": 30, "window_hours": 24})
    assert ("lower the threshold" in str(error.value)) == ("largest" in message)


def test_real_jma_tracks(real_data):
    fixes = with_ri(read_tracks(real_data / "more_tracks/jma_as_csv.csv"))
    ri = fixes[fixes["ri"] & select(fixes, Region(Box(125, 160, 5, 25)))]
    assert (ri["storm_id"].nunique(), len(ri)) == (41, 117)


def test_real_layouts_agree_with_hurdat2_and_crossing_storms_count_once(real_data):
    with pytest.warns(InputWarning, match=r"one storm under two ids \(3 such"):
        nhc = read_tracks(real_data / "tracks/hurdat2-*-2024-*.txt", seasons=(1975, 2024))
    assert {"AL162016", "AL022022", "AL132022"} <= set(nhc["storm_id"])
    ike = read_tracks(real_data / "more_tracks/bal092008.dat")
    with pytest.warns(InputWarning, match="the first was kept"):
        storms = read_tracks(real_data / "more_tracks/dplyr_storms.csv")
    assert (len(ike), len(storms)) == (58, 20_259) and set(ike["name"]) == {"IKE"}
    for fixes in (ike, storms):
        atlantic = nhc[nhc["storm_id"].str.startswith("AL")]
        both = fixes.merge(atlantic, on=["time", "lat", "lon", "status", "intensity_kt"])
        pairs = both[["storm_id_x", "storm_id_y"]].drop_duplicates()
        assert len(both) == len(fixes) and len(pairs) == fixes["storm_id"].nunique()
