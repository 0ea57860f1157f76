"""An agency's archive of decks loads as it is shipped, faults and all."""

import pandas as pd
import pytest

from hurricane_tpt import InputError, read_tracks
from hurricane_tpt.errors import InputWarning
from tests.tracks.storms import as_bdeck, as_csv, random_storms

pytestmark = pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")
STORM = random_storms(0, 1).head(8)


def deck(number="WP05", start="2031-07-01"):
    time = pd.date_range(start, periods=8, freq="6h")
    return as_bdeck(STORM.assign(storm_id=number, time=time, intensity_kt=30))


def sizes(fixes):
    return fixes.groupby("storm_id").size().to_dict()


@pytest.mark.parametrize("start", ["2031-12-31 12:00", "2031-12-20"])
def test_the_files_name_gives_the_season(load, start):
    fixes = load(
        {"bwp012031.dat": deck("WP01", "2031-01-09"), "bwp012032.dat": deck("WP01", start)}
    )
    assert sizes(fixes) == {"WP012031": 8, "WP012032": 8} and set(fixes["season"]) == {2031, 2032}
    assert sizes(load({"bwp302031.dat": deck("WP30", start)})) == {"WP302031": 8}


def test_decks_under_other_names_never_merge(load):
    first = deck("WP01", "2031-01-09")
    assert sizes(load(first + deck("WP01", "2031-12-31"))) == {"WP012031": 8, "WP012032": 8}
    with pytest.warns(InputWarning, match="come back after more than 60 days"):
        assert list(sizes(load(first + deck("WP01", "2031-12-20"))).values()) == [8, 8]
    assert sizes(load({"bwp051999.dat": deck()})) == {"WP052031": 8}


def test_two_decks_that_share_a_number_within_weeks_are_questioned(load):
    with pytest.warns(InputWarning, match=r"bwp062031\.dat line 1: .* more than 10 days"):
        load({"bwp052031.dat": deck(), "bwp062031.dat": deck(start="2031-08-01")})


def test_a_mistyped_year_joins_no_other_storm(load):
    files = {"bwp052029.dat": deck(start="2029-10-01").replace("20291002", "20311002")}
    with pytest.warns(InputWarning, match=r"bwp052029\.dat line 5: .* far from season 2029"):
        fixes = load(files | {"bwp052031.dat": deck(start="2031-09-01")})
    assert sizes(fixes) == {"WP052029": 4, "WP052031": 8}
    assert fixes.attrs["dropped"] == {"bad rows of decks": 4}


@pytest.mark.parametrize(
    ("old", "new", "left", "message"),
    [
        ("NEQ", "\0\0\0", 8, "line 1: the deck holds NUL bytes"),
        ("2031070106", "2031070006", 7, "line 2: .* is not a date"),
        ("2031070218", "2031070100", 7, "line 8: .* another, different row"),
        ("  30,", " 3O,", 7, "line 1: wind '3O' is not a number; skipped"),
        ("  30,", " 300,", 7, "line 1: a wind of 300.0 kt"),
    ],
    ids=range(5),
)
def test_a_fault_costs_only_its_row(load, old, new, left, message):
    with pytest.warns(InputWarning, match=message):
        assert len(load(deck().replace(old, new, 1))) == left


def test_best_may_carry_the_agencys_name(load):
    assert len(load(deck().replace("BEST", "JTWC_BEST"))) == 8


@pytest.mark.parametrize("other", ["", "Notes on the season\n", b"%PDF-1.4"])
def test_other_files_among_decks_are_skipped(load, other):
    with pytest.warns(InputWarning, match=r"a\.txt is .*; the file was skipped"):
        fixes = load({"a.txt": other, "bwp052031.dat": deck()})
    assert len(fixes) == 8 and sum(fixes.attrs["dropped"].values()) == 1


def test_among_tables_only_an_empty_file_is_skipped(load):
    with pytest.warns(InputWarning, match="is empty; the file was skipped"):
        assert len(load({"a.csv": as_csv(STORM), "b.csv": "\n"})) == 8
    with pytest.raises(InputError, match="no column for wind"):
        load({"a.csv": as_csv(STORM), "b.csv": as_csv(STORM.drop(columns="intensity_kt"))})


def test_the_real_jtwc_decks(real_data):
    with pytest.warns(InputWarning):
        fixes = read_tracks(real_data / "jtwc")
    expected = {}  # each file's distinct six-hourly dates within a year of its name's
    for path in (real_data / "jtwc").iterdir():
        hours = [line.split(",")[2].strip() for line in path.read_text().splitlines()]
        times = pd.to_datetime(hours, format="%Y%m%d%H", errors="coerce").unique()
        is_fix = (times.hour % 6 == 0) & (abs(times.year - int(path.stem[-4:])) <= 1)
        expected[path.stem[1:].upper()] = is_fix.sum()
    assert sizes(fixes) == expected
