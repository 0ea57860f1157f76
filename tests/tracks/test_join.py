import numpy as np
import pandas as pd
import pytest

from hurricane_tpt import InputError, data
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.tracks.assemble import assemble_fixes
from tests.tracks.storms import as_csv, as_hurdat2, random_storms, reading

pytestmark = pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")
STORMS = random_storms(0, 3)
SHEAR = np.random.default_rng(0).uniform(0, 40, len(STORMS)).round(2)
TABLE = STORMS[["storm_id", "time", "lat", "lon"]].assign(shear=SHEAR)
BY_ID, BY_PLACE = TABLE.drop(columns=["lat", "lon"]), TABLE.drop(columns="storm_id")


@pytest.fixture
def join(tmp_path):
    def join(*tables, tracks=STORMS, needed=(), optional=(), calendar=None, **settings):
        paths = [tmp_path / name for name in ("tracks.csv", "a.csv", "b.csv")]
        for path, table in zip(paths, [tracks, *tables], strict=False):
            path.write_text(table if isinstance(table, str) else as_csv(table))
        joins = [{"path": path, **settings} for path in paths[1 : len(tables) + 1]]
        given = reading(seasons=[1999, 2001], calendar=calendar, join=joins)
        return assemble_fixes(paths[:1], given, needed, optional)

    return join


@pytest.mark.parametrize(
    ("table", "way"),
    [
        (BY_ID.sample(frac=1, random_state=0), "storm"),
        (
            as_csv(BY_ID.assign(storm_id=TABLE["storm_id"].str.lower()), sep=";", decimal=","),
            "storm",
        ),
        (as_csv(BY_ID, decimal=","), "storm"),
        (BY_ID.drop(columns="storm_id").assign(Name=STORMS["name"].str.title()), "storm"),
        (BY_PLACE.assign(lon=TABLE["lon"] % 360 + 0.3), "time"),
        (TABLE.assign(storm_id="other", time=TABLE["time"].dt.strftime("%d/%m/%Y %H:%M")), "time"),
    ],
    ids=range(6),
)
def test_each_fix_gets_its_own_value(join, table, way):
    fixes, notes = join(table, needed=["shear"])
    pd.testing.assert_frame_equal(fixes, STORMS.assign(shear=SHEAR), check_dtype=False)
    assert notes["counts"]["fixes matched in a.csv"] == len(STORMS)
    assert f"{len(STORMS)} {'fixes matched ' * (way == 'storm')}by {way}" in str(notes["reading"])


@pytest.mark.parametrize(("hours", "when"), [(6, "earlier"), (-12, "later")])
def test_a_table_in_another_zone_is_noticed(join, hours, when):
    with pytest.warns(InputWarning, match=f"where their storm was 6 h {when}"):
        join(TABLE.assign(time=TABLE["time"] + pd.Timedelta(hours=hours)))


def test_several_rows_for_most_fixes_are_noticed(join):
    with pytest.warns(InputWarning, match="most fixes have several rows"):
        fixes, _ = join(pd.concat([TABLE.assign(lat=TABLE["lat"] + 0.5, shear=1.0), TABLE]))
    np.testing.assert_array_equal(fixes["shear"], SHEAR)


def test_positions_agree_with_a_search_of_every_row(join):
    rng = np.random.default_rng(1)
    table = BY_PLACE.sample(300, replace=True, random_state=rng)
    table[["lat", "lon"]] += rng.normal(0, 0.8, (300, 2))
    table["shear"] = np.arange(300) + 0.5
    expected = []
    for fix in STORMS.itertuples():
        rows = table[table["time"] == fix.time]
        y, x, y0, x0 = (np.radians(a) for a in (rows["lat"], rows["lon"], fix.lat, fix.lon))
        km = 6371 * np.arccos(np.sin(y) * np.sin(y0) + np.cos(y) * np.cos(y0) * np.cos(x - x0))
        expected.append(rows["shear"].iloc[km.argmin()] if km.min() <= 60 else np.nan)
    assert 10 < np.isnan(expected).sum() < len(STORMS) - 10
    np.testing.assert_array_equal(join(table, within_km=60)[0]["shear"], expected)


def test_repeated_keys_never_multiply_fixes_and_all_rows_are_counted(join):
    landfalls = TABLE[:3].assign(lat=TABLE["lat"] + 0.2, shear=1.0)
    between = TABLE[:2].assign(time=TABLE["time"] + pd.Timedelta(hours=3))
    unknown = TABLE[:4].assign(time=TABLE["time"] - pd.Timedelta(days=99))
    fixes, notes = join(pd.concat([landfalls, TABLE[:-1], between, unknown]))
    np.testing.assert_array_equal(fixes["shear"], [*SHEAR[:-1], np.nan])
    assert notes["dropped"] == {
        "rows that repeat a key, in a.csv": 3,
        "rows not at 00, 06, 12 or 18 UTC, in a.csv": 2,
        "rows that match no fix, in a.csv": 4,
    }
    with pytest.warns(InputWarning, match="a key repeats with other values"):
        fixes, _ = join(pd.concat([BY_ID, BY_ID.assign(shear=1.0)]))
    np.testing.assert_array_equal(fixes["shear"], SHEAR)


def test_equal_ids_of_different_storms_are_not_trusted(join):
    other = TABLE.assign(lon=TABLE["lon"] + 40, shear=1.0)
    with pytest.warns(InputWarning, match="its id was not trusted"):
        fixes, _ = join(pd.concat([other, TABLE.assign(storm_id="x")]))
    np.testing.assert_array_equal(fixes["shear"], SHEAR)


def test_ids_and_dates_are_those_of_the_track_file(join):
    # One id for all three storms, and the first in a calendar that lacks 31 August.
    is_31st = (STORMS["time"].dt.day == 31).to_numpy()
    assert is_31st.any()
    with pytest.warns(InputWarning, match="new storm|without a fix"):
        fixes, _ = join(
            BY_ID[~is_31st].assign(storm_id="007"),
            tracks=STORMS[~is_31st].assign(storm_id=7.0),
            calendar="360_day",
        )
    np.testing.assert_array_equal(fixes["shear"], SHEAR[~is_31st])


def test_columns_keep_their_names_and_lose_their_codes(join):
    table = TABLE.assign(SST_C=28.0, wind=np.where(SHEAR > 20, 9999, 5), notes="x")
    fixes, _ = join(table, optional=["sst_c", "d26_m"], needed=["Shear"])
    assert list(fixes.columns[8:]) == ["Shear", "sst_c", "wind"]
    assert fixes["wind"].isna().sum() == (SHEAR > 20).sum()
    assert list(join(table, columns=["wind"])[0].columns[8:]) == ["wind"]


def test_one_name_in_two_files(join):
    np.testing.assert_array_equal(join(TABLE[:20], TABLE[10:])[0]["shear"], SHEAR)
    with pytest.raises(InputError, match=r"shear in a\.csv differs at \d+ fixes"):
        join(TABLE, tracks=STORMS.assign(shear=1.0), needed=["shear"])
    with pytest.warns(InputWarning, match="earlier column was kept"):
        assert join(TABLE, tracks=STORMS.assign(shear=1.0))[0]["shear"].eq(1).all()


@pytest.mark.parametrize(
    ("table", "settings", "message"),
    [
        (TABLE, {"needed": ["sheer"]}, r"a\.csv has no column sheer; .* are: shear\."),
        (TABLE, {"needed": ["p"], "tracks": as_hurdat2(STORMS)}, "are: pressure_hpa, shear"),
        (
            TABLE,
            {"columns": ["sheer"]},
            "no column sheer; .* are: shear\\. .* rename: {shear: sheer}",
        ),
        (TABLE, {"columns": ["lat"]}, "cannot take lat"),
        (TABLE[["time", "shear"]], {}, "needs a time, and an id or lat and lon"),
        (BY_ID.assign(storm_id="x"), {}, "use the tracks' ids, or add lat and lon"),
        (BY_PLACE.assign(lat=TABLE["lat"] + 2), {}, "or raise within_km"),
        (TABLE.assign(time="1950-01-01"), {}, "none has the time of a fix"),
        (TABLE.assign(time="01/02/2000"), {}, r"its date_order in tracks\.join"),
        (TABLE.assign(shear=["1x", *SHEAR[1:]]), {"needed": ["shear"]}, "line 2: shear '1x'"),
        (TABLE[TABLE["time"].dt.hour == 0], {}, "rows only at 00 UTC"),
    ],
    ids=range(11),
)
def test_tables_that_cannot_serve(join, table, settings, message):
    with pytest.raises((InputError, InputWarning), match=message):
        join(table, **settings)


@pytest.mark.parametrize(
    "name", ["state", "box", "source", "x", "y", "unit", "mm", "dd", "hour", "month", "tz"]
)
def test_numbers_pass_unaltered_whatever_their_name_or_size(join, name):
    for values in (SHEAR / 7 * 1e-13, SHEAR / 7 * 1e13 + 1e13):
        fixes, _ = join(BY_ID.drop(columns="shear").assign(**{name: values}))
        np.testing.assert_array_equal(fixes[name], values)
        np.testing.assert_array_equal(join(tracks=STORMS.assign(**{name: values}))[0][name], values)


def test_tiny_columns_that_differ_are_not_taken_for_one(join):
    with pytest.raises(InputError, match="differs at"):
        join(BY_ID.assign(shear=1e-13), BY_ID.assign(shear=2e-13), needed=["shear"])


def test_forecasts_join_by_their_valid_time(join):
    started = BY_ID.assign(time=BY_ID["time"] - pd.Timedelta(hours=12), step=12)
    forecasts = started.assign(valid_time=BY_ID["time"])
    with pytest.warns(InputWarning, match="read from valid_time, not time"):
        np.testing.assert_array_equal(join(forecasts)[0]["shear"], SHEAR)
    np.testing.assert_array_equal(join(forecasts, rename={"valid_time": "time"})[0]["shear"], SHEAR)
    assert join(forecasts, rename={"time": "time"})[0]["shear"][0] == SHEAR[2]
    for name in ("step", "fcst_hour", "valid_hour"):
        with pytest.warns(InputWarning, match=f"without regard to {name}"):
            join(started.rename(columns={"step": name}))
    for name in ("verified", "date"):
        with pytest.warns(InputWarning, match=f"read from time, not {name}.*{{{name}: time}}"):
            join(BY_ID.assign(**{name: started["time"].mask(BY_ID.index == 1)}))
    with pytest.warns(InputWarning), pytest.raises(InputError, match="line 3: time ''"):
        join(forecasts.assign(valid_time=BY_ID["time"].mask(BY_ID.index == 1)))
    np.testing.assert_array_equal(join(BY_ID.assign(valid_time=BY_ID["time"]))[0]["shear"], SHEAR)


@pytest.mark.parametrize("fill", [514.35, -1272.15, 999.95])
@pytest.mark.parametrize("count", [1, 40])
def test_a_converted_code_is_noticed_and_can_be_listed(join, fill, count):
    table = BY_ID.assign(shear=[fill] * count + list(SHEAR[count:]))
    with pytest.warns(InputWarning, match=f"line 2.*: shear is {fill}, far outside"):
        assert join(table)[0]["shear"][0] == fill
    assert join(table, missing_values=[fill])[0]["shear"].isna().sum() == count


def test_each_table_has_its_own_names_and_codes(join):
    table = BY_ID.rename(columns={"storm_id": "ATCFID"}).assign(shear=[-9, *SHEAR[1:]])
    with pytest.raises(InputError, match=r"rename: {ATCFID: id} in the table's entry"):
        join(table)
    with pytest.warns(InputWarning, match="-9 in shear .* missing_values in the table's entry"):
        assert np.isnan(join(table, rename={"ATCFID": "id"})[0]["shear"][0])
    assert join(table, rename={"ATCFID": "id"}, missing_values=[])[0]["shear"][0] == -9


def test_every_column_that_is_left_out_is_named(join):
    table = BY_ID.assign(basin="AL", season=1, intensity_kt=2, lat=3, sst=28)
    left_out = join(table, columns=["shear"])[1]["reading"]["columns left out of a.csv"]
    assert all(f"{x} (" in left_out for x in ("basin", "season", "intensity_kt", "lat", "sst"))


def test_a_run_refuses_tracks_with_no_step(join):
    with pytest.warns(InputWarning), pytest.raises(InputError, match="fixes are 12 h apart"):
        join(tracks=STORMS[::2])


def test_the_real_era5_table(real_data):
    path = real_data / "along_track/era5_2000_2024.csv.gz"
    settings = reading(seasons=[1980, 2023], join=[{"path": path}])
    fixes, notes = assemble_fixes(data.TRACKS, settings, ["sst_c"])
    table = pd.read_csv(path).drop_duplicates(["sid", "time"], keep=False)
    table["time"] = pd.to_datetime(table["time"]).dt.tz_localize(None)
    both = fixes.merge(table, left_on=["storm_id", "time"], right_on=["sid", "time"])
    np.testing.assert_allclose(both["sst_c_x"], both["sst_c_y"])
    assert fixes["sst_c"].count() == notes["counts"][f"fixes matched in {path.name}"]
    assert 9300 < len(both) <= fixes["sst_c"].count() < 9500


def test_the_real_ships_table_joins_by_position(real_data):
    path = real_data / "along_track/ships_1998_2014.csv.gz"
    entry = {"path": path, "columns": ["shear_kt"], "rename": {"shrd": "shear_kt"}}
    fixes, _ = assemble_fixes(data.TRACKS, reading(seasons=[1998, 2014], join=[entry]))
    assert sorted(fixes["shear_kt"].dropna()) == sorted(pd.read_csv(path)["shrd"])
