import numpy as np
import pytest

from hurricane_tpt.tracks.inspection import describe_joined_table, describe_tracks
from tests.tracks.storms import as_bdeck, as_csv, as_hurdat2, random_storms, reading

pytestmark = pytest.mark.filterwarnings("error")
STORMS = random_storms(0, 3)
SETTINGS = reading(seasons=[1999, 2001])


def words(screen):
    """Return the text of a screen on one line, once it is seen to fit."""
    lines = screen.split("\n")
    assert len(lines) < 45 and max(map(len, lines)) <= 100
    return " ".join(screen.split())


@pytest.fixture
def saved(tmp_path):
    def saved(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return saved


def test_tracks_show_columns_units_ranges_and_losses(saved, tmp_path):
    table = STORMS.assign(VMAX_MS=STORMS["intensity_kt"] * 0.514, rh="60%", sst_c=28.5)
    path = saved("tracks.csv", as_csv(table.drop(columns="intensity_kt")))
    text = words(describe_tracks([path], reading(seasons=[1999, 2000])))
    kept = STORMS[STORMS["season"] <= 2000]
    low, high = kept["intensity_kt"].agg(["min", "max"])
    for part in (
        f"Storms: 2. Six-hourly fixes: {len(kept)}.",
        f"VMAX_MS wind m/s {low:g} to {high:g} kt",
        f"{kept['time'].min():%Y-%m-%d %H:%M} to {kept['time'].max():%Y-%m-%d %H:%M} UTC",
        "sst_c sst_c °C 28.5",
        f"rows outside the seasons: {len(STORMS) - len(kept)}",
        "Not read: rh (text, such as '60%')",
        "so rh was left out",
        "tracks.rename: null",
    ):
        assert part in text
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("write", [as_hurdat2, as_bdeck])
def test_tracks_outside_the_seasons_are_shown_all_the_same(saved, write):
    text = words(describe_tracks([saved("a.txt", write(STORMS))], reading(seasons=[1950, 1960])))
    assert "Storms: 3." in text and "A run would stop" in text


def test_many_columns_and_warnings_fit_one_screen(saved):
    many = {f"a_rather_long_name_of_a_column_{i}": [1.5, "5%"][i % 2] for i in range(80)}
    text = words(describe_tracks([saved("a.csv", as_csv(STORMS.assign(**many)))], SETTINGS))
    assert "more, which a run prints" in text


def test_a_table_shows_what_it_matches(saved):
    tracks = [saved("tracks.csv", as_csv(STORMS))]
    table = STORMS[["storm_id", "time"]].assign(SHRD=np.arange(len(STORMS)))[:10]
    path, entry = saved("a.csv", as_csv(table)), {"path": "", "rename": {"SHRD": "shear_kt"}}
    text = words(describe_joined_table(path, entry, SETTINGS, tracks))
    assert "SHRD shear_kt kt 0 to 9" in text and "Matches: 10 fixes matched by storm" in text
    assert "not counted" in words(describe_joined_table(path, entry, SETTINGS, []))
    path = saved("b.csv", as_csv(table.assign(storm_id="other")))
    assert "Matches: none" in words(describe_joined_table(path, entry, SETTINGS, tracks))
