"""The ``inspect`` command, on generated files and the bundled ocean."""

import pytest

from hurricane_tpt import data
from hurricane_tpt.launcher import main

ROWS = "".join(f"A,2005-08-24 {6 * k:02}:00,15,{-50 - k},{20 + k}\n" for k in range(4))


@pytest.fixture
def inspect(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        before = sorted(tmp_path.rglob("*"))
        main(["inspect", *map(str, arguments)])
        assert sorted(tmp_path.rglob("*")) == before
        shown = capsys.readouterr().out
        assert len(shown.splitlines()) < 50
        return shown

    return run


def test_the_settings_in_force_correct_the_reading(inspect, tmp_path):
    (tmp_path / "mine.csv").write_text("id,time,lat,lon,PEAK\n" + ROWS)
    with pytest.raises(SystemExit, match=r"tracks\.rename: \{PEAK: wind\}"):
        inspect("mine.csv", "--as", "tracks")
    (tmp_path / "config.yaml").write_text("tracks: {rename: {PEAK: wind}, wind_units: kt}")
    assert "20 to 23 kt" in inspect("mine.csv")
    (tmp_path / "metric.yaml").write_text("tracks: {wind_units: m/s}")
    assert "38.877 to 44.708 kt" in inspect("mine.csv", "--configfile", "metric.yaml")
    assert "21 to 23 kt" in inspect("mine.csv", "--config", "tracks={missing_values: [20]}")


def test_a_table_to_join_is_read_with_its_own_entry(inspect, tmp_path):
    (tmp_path / "shear.csv").write_text("id,time,lat,lon,shear\n" + ROWS)
    unnamed = inspect("shear.csv")
    assert "cannot be read as tracks" in unnamed and "a table to join" in unnamed
    entry = "tracks={join: [{path: shear.csv, rename: {shear: shear_kt}}]}"
    named = inspect("shear.csv", "--config", entry)
    assert "cannot be read as tracks" not in named and "shear_kt" in named


def test_a_constant_column_is_pointed_out(inspect, tmp_path):
    rows = ROWS.replace("\n", ",0\n")
    (tmp_path / "ships.csv").write_text("id,time,lat,lon,shear,RHCN\n" + rows)
    assert "Warning:    RHCN is 0 in every row" in inspect("ships.csv", "--as", "table")


def test_an_ocean_is_told_from_tracks(inspect):
    assert "blt_m" in inspect(data.OCEAN)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "no such file"),
        (["odd.csv"], "(?s)as tracks, .*As a table to join, "),
        (["odd.csv", "--config", "tracks"], "sets nothing"),
        (["odd.csv", "--config", "tracks={wind_unit: kt}"], "did you mean tracks.wind_units"),
    ],
)
def test_a_mistake_ends_in_one_message(inspect, tmp_path, arguments, message):
    (tmp_path / "odd.csv").write_text("which,time,shear\nA,2005-08-24 00:00,5\n")
    with pytest.raises(SystemExit, match=message):
        inspect(*arguments)
