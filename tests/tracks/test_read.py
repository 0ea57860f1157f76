import bz2
import gzip

import netCDF4
import numpy as np
import pandas as pd
import pytest

from hurricane_tpt import InputError
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.tracks.formats import detect
from hurricane_tpt.tracks.table import date_formats
from tests.tracks.storms import as_csv, as_hurdat2, generated_storms

STORMS = generated_storms()
SYNOPTIC = STORMS[STORMS["time"].dt.hour % 6 == 0].reset_index(drop=True)


def assert_same(found, expected=SYNOPTIC):
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, check_exact=True)


def as_ibtracs_csv(storms):
    table = pd.DataFrame(
        {
            "SID": storms["storm_id"],
            "SEASON": storms["season"],
            "BASIN": "NA",
            "NAME": storms["name"],
            "ISO_TIME": storms["time"],
            "LAT": storms["lat"] + 0.3,
            "LON": storms["lon"] % 360,
            "WMO_WIND": 7,
            "TRACK_TYPE": "main",
            "DIST2LAND": 120,
            "USA_LAT": storms["lat"],
            "USA_LON": " ",
            "USA_STATUS": storms["status"],
            "USA_WIND": storms["intensity_kt"],
        }
    )
    table = pd.concat([table, table.head(2).assign(SID="other", TRACK_TYPE="spur-merge")])
    header, body = table.to_csv(index=False, na_rep=" ").split("\n", 1)
    return f"{header}\n ,Year, , , ,degrees_north,degrees_east,kts, ,km, , , ,kts\n{body}"


def as_ibtracs_netcdf(storms):
    file = netCDF4.Dataset("generated", "w", memory=1)
    for name, size in {"storm": 3, "date_time": 40, "char": 13}.items():
        file.createDimension(name, size)
    fixes = ("storm", "date_time")
    for name, kind in {"time": "f8", "lat": "f4", "lon": "f4", "usa_wind": "i2"}.items():
        file.createVariable(name, kind, fixes, fill_value=-9999)
    file["time"].units = "days since 1858-11-17 00:00:00"
    file.createVariable("season", "i2", ("storm",))
    file.createVariable("usa_status", "S1", (*fixes, "char"))
    for row, (storm_id, storm) in enumerate(storms.groupby("storm_id", sort=False)):
        days = (storm["time"] - pd.Timestamp("1858-11-17")) / pd.Timedelta(days=1) + 5e-10
        wind = storm["intensity_kt"].fillna(-9999)
        for name, values in {"time": days, "usa_wind": wind, **storm[["lat", "lon"]]}.items():
            file[name][row, : len(storm)] = values.to_numpy()
        file["season"][row] = storm["season"].iloc[0]
        status = storm["status"].to_numpy("S13").view("S1").reshape(-1, 13)
        file["usa_status"][row, : len(storm)] = status
        for name, word in {"sid": storm_id, "name": storm["name"].iloc[0]}.items():
            if name not in file.variables:
                file.createVariable(name, "S1", ("storm", "char"))
            file[name][row] = np.array([word], "S13").view("S1")
    return bytes(file.close())


def in_other_units(name, factor, digits):
    table = STORMS.assign(intensity_kt=(STORMS["intensity_kt"] * factor).round(digits))
    return as_csv(table.rename(columns={"intensity_kt": name}))


def with_dates(pattern):
    return as_csv(STORMS.assign(time=STORMS["time"].dt.strftime(pattern)))


def with_parts(**patterns):
    parts = {name: STORMS["time"].dt.strftime(pattern) for name, pattern in patterns.items()}
    return as_csv(STORMS.drop(columns="time").assign(**parts))


FORMATS = {
    "hurdat2": as_hurdat2(STORMS),
    "hurdat2 before 2022": as_hurdat2(STORMS).replace(" -999\n", "\n"),
    "hurdat2 from a spreadsheet": as_hurdat2(STORMS)
    .replace(", ", ",")
    .replace(",0600", ",600")
    .replace(",0000", ",0")
    .replace(",", ";")
    .replace(".", ","),
    "ibtracs csv": as_ibtracs_csv(STORMS),
    "plain": as_csv(STORMS),
    "shuffled, 0-360": as_csv(
        STORMS.assign(lon=STORMS["lon"] % 360).sample(frac=1, random_state=0)
    ),
    "decimal commas": as_csv(STORMS, sep=";", decimal=","),
    "quoted decimal commas": as_csv(STORMS, decimal=","),
    "tabs, capitals": as_csv(STORMS.rename(columns=str.upper), sep="\t"),
    "m/s": in_other_units("Wind (m/s)", 1852 / 3600, 6),
    "m/s to a tenth": in_other_units("vmax_ms", 1852 / 3600, 1),
    "whole km/h": in_other_units("wind [km/h]", 1.852, 0),
    "date and time": with_parts(date="%Y%m%d", time="%H%M"),
    "four date columns": with_parts(year="%Y", month="%m", day="%d", hour="%H"),
    **{
        pattern: with_dates(pattern)
        for pattern in [
            "%Y-%m-%dT%H:%M:%SZ",
            "%Y%m%d%H",
            "%Y/%m/%d %H:%M",
            "%d.%m.%Y %H:%M",
            "%m/%d/%Y %I:%M %p",
            "%d-%b-%Y %H:%M",
            "%B %d, %Y %H UTC",
        ]
    },
}
SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank rows": lambda text: text.replace("\n", "\n\n,,,\n"),
    "title": lambda text: "My storms, 2024\n\n" + text,
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "no final newline": str.rstrip,
}


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_table(load, name):
    assert_same(load(FORMATS[name]))


def test_ibtracs_netcdf_gives_the_same_table(load):
    assert_same(load(as_ibtracs_netcdf(STORMS)))
    with pytest.raises(InputError, match="damaged netCDF"):
        load(as_ibtracs_netcdf(STORMS)[:3000])


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("name", ["hurdat2", "ibtracs csv", "plain"])
def test_files_as_people_save_them(load, name, way):
    assert_same(load(SAVED[way](FORMATS[name])))


def test_all_that_is_dropped_is_counted(load):
    fixes = load(as_csv(pd.concat([STORMS, STORMS.tail(1)])), seasons=(2000, 2030))
    dropped = fixes.attrs["dropped"]
    assert dropped["repeated rows"] == 1 and dropped["rows outside the seasons"] == 42
    assert len(fixes) + sum(dropped.values()) == len(STORMS) + 1
    assert load(FORMATS["ibtracs csv"]).attrs["dropped"]["rows of spur tracks"] == 2


def test_extra_columns(load):
    text = as_csv(STORMS.assign(**{"Shear (kt)": 12.5, "basin": "WP"}))
    assert load(text).columns[-1] == "shear_kt" and "basin" not in load(text)
    assert load(FORMATS["ibtracs csv"], extra_columns=["dist2land"])["dist2land"].eq(120).all()
    assert load(FORMATS["hurdat2"], extra_columns=["pressure_hpa"])["pressure_hpa"].eq(990).all()
    with pytest.raises(InputError, match=r"no column sheer.*shear_kt"):
        load(text, extra_columns=["sheer"])
    with pytest.raises(InputError, match="line 2: shear_kt '12x5' is not a number"):
        load(text.replace("12.5,WP", "12x5,WP", 1), extra_columns=["shear_kt"])


def test_wind_units_are_never_guessed_in_silence(load):
    unnamed = in_other_units("wind", 1852 / 3600, 2)
    with pytest.raises(InputError, match=r"set tracks\.wind_units"):
        load(unnamed)
    assert_same(load(unnamed, wind_units="m/s"))
    with pytest.warns(InputWarning, match="read as knots"):
        assert_same(load(in_other_units("wind", 1, 0)))
    with pytest.raises(InputError, match=r"gives winds in kt, but tracks\.wind_units is m/s"):
        load(FORMATS["plain"], wind_units="m/s")


def test_a_column_with_a_unit_is_the_wind(load):
    with pytest.warns(
        InputWarning, match=r"from intensity_kt, not wind; .* tracks\.rename: {wind: wind}"
    ):
        fixes = load(as_csv(STORMS.assign(wind=1)))
    assert_same(fixes.drop(columns="wind"))


def test_a_models_winds_are_not_rounded_to_steps(load):
    wind = np.random.default_rng(0).uniform(20, 40, len(SYNOPTIC)).round(1)
    fixes = load(as_csv(SYNOPTIC.drop(columns="intensity_kt").assign(wind_ms=wind)))
    np.testing.assert_allclose(fixes["intensity_kt"], wind / 0.514444, atol=1e-3)


def test_ambiguous_dates_need_the_setting(load):
    text = "id,time,lat,lon,wind_kt\na,01/02/2024 06:00,10,20,30\n"
    with pytest.raises(InputError, match=r"line 2.*01/02/2024.*date_order"):
        load(text)
    assert load(text, date_order="day_first")["time"][0].month == 2
    assert load(text, date_order="month_first")["time"][0].month == 1


@pytest.mark.parametrize(
    "cell", ["2005-08-29T01:00-05:00", "29 Aug 2005 11:30 +0530", "Mon, 29 Aug 2005 0600Z"]
)
def test_offsets_become_utc(cell):
    assert date_formats.seconds(cell) == pd.Timestamp("2005-08-29 06:00").timestamp()


def test_reused_ids_are_separate_storms(load):
    with pytest.warns(InputWarning, match="new storm"):
        fixes = load(as_csv(STORMS.assign(storm_id=1).drop(columns="season")))
    assert fixes["storm_id"].nunique() == 3 and fixes["season"].equals(SYNOPTIC["season"])


def damaged(name, line, old, new):
    lines = FORMATS[name].split("\n")
    assert old in lines[line - 1]
    lines[line - 1] = lines[line - 1].replace(old, new, 1)
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (damaged("hurdat2", 2, "N,", "N "), "line 2: "),
        (damaged("hurdat2", 2, "N,", ","), "line 2: lat '15.0' is not degrees followed by N or S"),
        (damaged("hurdat2", 2, "1979", "C979"), "line 2: 'C9790820 0000' is not a date"),
        (damaged("hurdat2", 1, "21,", "22,"), "line 1: AL011979 announces 22 records but has 21"),
        (damaged("hurdat2", 4, "0820", "0819"), "line 4: the time is earlier"),
        (damaged("plain", 2, "15.0", "95.0"), "line 2: latitude 95.0 is not within"),
        (damaged("plain", 2, ",30.0", ",300"), "line 2: a wind of 300.0 kt"),
        (damaged("plain", 2, ",15.0", ""), "line 2: the row has 7 fields, the header 8"),
        (damaged("plain", 3, "1979-08-20", "8/20/79"), "line 3: time .* four-digit year"),
        (damaged("plain", 2, "08-20", "08-32"), "line 2: time '1979-08-32"),
    ],
    ids=range(10),
)
def test_a_bad_row_is_an_error_in_the_seasons_and_a_warning_outside(load, content, message):
    with pytest.raises(InputError, match=rf"tracks\.dat {message}"):
        load(content)
    with pytest.warns(InputWarning, match=message):
        fixes = load(content, seasons=(1980, 2030))
    assert_same(fixes, SYNOPTIC[SYNOPTIC["season"] > 1979].reset_index(drop=True))


def test_a_damaged_header_cannot_hide_a_storm_in_the_season_before(load):
    with pytest.raises(InputError, match="no storm's header announces this row"):
        load(damaged("hurdat2", 23, "EP021980", "EP02198O"), seasons=(1980, 2030))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("<html><body>Not found</body></html>", "is not HURDAT2, IBTrACS or a table"),
        ("id,time,lat,lon,gust\n", "no column for wind"),
        ("id,time,lat,lon,wind_kt\n", "no rows"),
        ("id,time,lat,lon,lat,wind_kt\n", "two columns are called lat"),
        ("id,time,lat,lon,wind_kt\na,2000-01-01 03:00,1,2,3", "1 rows not at 00, 06"),
        (FORMATS["hurdat2"][:-300], "announces 21 records but has 19"),
        (gzip.compress(FORMATS["plain"].encode())[:-20], "damaged gzip"),
        (b"PK\x03\x04rest", "workbook"),
        (FORMATS["plain"].replace(",1979\n", ',"1979\n', 1), "line 2: .* quotation mark"),
        (bytes(range(256)), "binary"),
        (b"PAR1\x15\x04\0\0\0\0\0", "a Parquet file; save the table as CSV"),
        (bz2.compress(b"id,time"), "bzip2"),
        ("0\n0 0\nTRACK_NUM   2 ADD_FLD  10  30 &11\n", "TRACK's own output.*docs/tracks.md"),
        ("start\t33\t1999\t9\t10\t0\n", "TempestExtremes's own output.*docs/tracks.md"),
        ("AL, 09, 2008090106, 03, OFCL, 12, 172N, 370W, 30, 0, TD\n", "holds forecasts"),
        ("SID,ISO_TIME,LAT,LON,WMO_WIND\n", "WMO_WIND is not a one-minute wind"),
    ],
    ids=range(17),
)
def test_unusable_files(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_size_limit(load, monkeypatch, pack):
    monkeypatch.setattr(detect, "MAX_FILE_MB", 1)
    with pytest.raises(InputError, match="limit of 1 MB"):
        load(pack(b"\n" * 1_000_001))
