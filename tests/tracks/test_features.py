import gsw
import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

from hurricane_tpt import InputError, data, read_tracks
from hurricane_tpt.analysis.core.track_table import build_track_table
from hurricane_tpt.geography import Box
from hurricane_tpt.land import over_land
from hurricane_tpt.settings import views
from hurricane_tpt.settings.loading import load_settings, workflow_home
from hurricane_tpt.tracks.features import intensity_class, translation_speed, with_ri
from hurricane_tpt.tracks.selection import Region, select

pytestmark = pytest.mark.filterwarnings(
    "error::hurricane_tpt.errors.InputWarning"
)  # no false alarm
PAPER = Region(Box(-70, -50, 10, 20))


def track(steps, storm_id="a", **columns):
    time = pd.Timestamp("2000-01-01") + pd.to_timedelta(np.multiply(steps, 6), unit="h")
    return pd.DataFrame({"storm_id": storm_id, "time": time, **columns})


def counts(fixes, **ri):
    chosen = with_ri(fixes, **ri)[select(fixes, PAPER)]
    rapid = chosen[chosen["ri"]]
    return chosen["storm_id"].nunique(), len(chosen), len(rapid), rapid["storm_id"].nunique()


def test_speed_agrees_with_gsw_across_the_date_line():
    lat, lon = [-10, -11, -13, -13.5], [178, 179.5, -179, -176]
    legs = gsw.distance(lon, lat) / 1852 / 6
    expected = [legs[0], legs[:2].mean(), legs[1:].mean(), legs[2]]
    np.testing.assert_allclose(translation_speed(track(range(4), lat=lat, lon=lon)), expected, 1e-5)


def test_speed_never_spans_a_gap_or_two_storms():
    fixes = track([0, 1, 3, 4, 5], list("aaabb"), lat=[0, 1, 30, 50, 52], lon=0)
    np.testing.assert_allclose(translation_speed(fixes), [10, 10, np.nan, 20, 20], rtol=1e-3)


@pytest.mark.parametrize(("window", "fix"), [("forward", 1), ("centred", 3), ("backward", 5)])
def test_ri_windows(window, fix):
    fixes = track(range(7), intensity_kt=[40, 30, 40, 45, 50, 60, 55])
    assert np.flatnonzero(with_ri(fixes, window=window)["ri"]).tolist() == [fix]
    assert with_ri(fixes, window=window)["acceleration_kt_per_day"].count() == 3
    assert not with_ri(fixes, window=window, inclusive=False)["ri"].any()


def test_ri_never_spans_a_gap_or_two_storms():
    wind = np.arange(6) * 20
    assert not with_ri(track([0, 1, 2, 4, 5, 6], intensity_kt=wind))["ri"].any()
    assert not with_ri(track(range(6), list("aaabbb"), intensity_kt=wind))["ri"].any()
    halved = with_ri(track(range(6), intensity_kt=wind), window_hours=12)
    assert halved["acceleration_kt_per_day"].max() == 80


def test_classes_follow_the_papers_table():
    winds = [33, 34, 63, 64, 82, 83, 95, 96, 112, 113, 136, 137, np.nan]
    assert ",".join(intensity_class(winds)) == "TD,TS,TS,1,1,2,2,3,3,4,4,5,"


def test_the_speed_known_at_a_fix_is_that_of_the_leg_behind_it():
    # Along a meridian, a degree is 60 nautical miles, so a degree a step is 10 kt.
    fixes = track(range(5), lat=[10, 11, 13, 16, 20], lon=-60).assign(
        name="", season=2000, status="", intensity_kt=[30, 40, 50, 60, 70]
    )
    settings = load_settings(workflow_home(), {})
    table = build_track_table(fixes, None, views.choice_of_fixes(settings), settings["ri"])
    np.testing.assert_allclose(table["prior_speed_kt"], [np.nan, 10, 20, 30, 40], rtol=1e-3)
    np.testing.assert_allclose(table["speed_kt"], [10, 15, 25, 35, 40], rtol=1e-3)


def test_box_holds_its_edges_and_crosses_the_date_line():
    for box in (Box(170, -170, -20, -10), Box(170, 190, -20, -10)):
        lon = [170, -170, 190, 180, 169.9, -169.9, 0]
        assert box.contains([-10] * 7, lon).tolist() == [True] * 4 + [False] * 3


def test_polygon_agrees_with_matplotlib_and_holds_its_edges():
    corners = [[170, 0], [-170, 0], [-175, 10], [180, 3], [172, 12]]
    region = Region.from_setting({"polygon": corners})
    points = np.random.default_rng(0).uniform([165, -3], [195, 15], (3000, 2))
    expected = Path(region.outline).contains_points(points)
    assert (region.contains(points[:, 1], points[:, 0] - 360) == expected).all()
    assert region.contains([0, 12, 5], [180, 172, -172.5]).all()


def test_land():
    places = {"Cuba": (22, -79.5), "Viti Levu": (-17.8, 178), "Chukotka": (67, -177)}
    assert over_land(*np.transpose(list(places.values()))).all()
    assert not over_land([15, 25, 15, 42, -17], [-75, -90, 88, 50.5, 170]).any()


def test_filters():
    fixes = track(range(3), lat=[15, 19, 22], lon=[-60, -70.5, -79.5], status=["TS", "HU", "EX"])
    assert select(fixes, PAPER, over_water_only=True).tolist() == [True, False, False]
    assert select(fixes, PAPER, statuses=["ts", "HU"]).tolist() == [True, True, False]
    with pytest.raises(InputError, match="the statuses there are: TS"):
        select(fixes, PAPER, statuses=["HU"])
    with pytest.raises(InputError, match=r"no storm has a fix in the region \(50°E-70°E"):
        select(fixes, Region(Box(50, 70, 10, 20)))


@pytest.fixture(scope="module")
def bundled():
    return read_tracks(data.TRACKS)


def test_bundled_tracks_give_the_reference_counts(bundled):
    assert (bundled["storm_id"].nunique(), len(bundled)) == (4350, 127_216)
    assert counts(bundled[bundled["season"] <= 2023]) == (200, 7354, 348, 80)


def test_real_atlantic_release(real_data):
    fixes = read_tracks(real_data / "tracks/hurdat2-1851-2024-040425.txt", seasons=(1980, 2023))
    assert (fixes["storm_id"].nunique(), len(fixes)) == (707, 19_981)
    assert counts(fixes) == (200, 7313, 348, 80)
    assert counts(fixes, inclusive=False)[2:] == (202, 57)
    assert with_ri(fixes)["ri"].sum() == 747
    assert np.median(translation_speed(fixes)[select(fixes, PAPER)]) == pytest.approx(
        12.3, abs=0.05
    )


def test_every_real_file_agrees_with_a_plain_count(real_data):
    paths = sorted((real_data / "tracks").glob("*.*[tv]"))
    assert paths
    for path in paths:
        rows = [
            [cell.strip() for cell in line.split(",")] for line in path.read_text().splitlines()
        ]
        if path.suffix == ".csv":
            wind = rows[0].index("USA_WIND")
            hours = ("00:00:00", "06:00:00", "12:00:00", "18:00:00")
            winds = [int(row[wind]) for row in rows[2:] if row[6].endswith(hours)]
        else:
            winds = [int(row[6]) for row in rows if row[1] in ("0000", "0600", "1200", "1800")]
        fixes = read_tracks(path)
        assert len(fixes) == len(winds), path
        assert fixes["intensity_kt"].sum() == sum(wind for wind in winds if wind > 0), path
        assert np.nanmax(translation_speed(fixes)) < 110, path


def test_real_netcdf_agrees_with_the_bundled_tracks(real_data, bundled):
    fixes = read_tracks(real_data / "tracks/IBTrACS.last3years.v04r00_2_storms.nc")
    assert fixes["storm_id"].nunique() == 2 and (fixes["lat"] < 0).all()
    # The file holds provisional tracks, so the final ones differ a little.
    both = fixes.merge(bundled, on=["storm_id", "time"])
    assert len(both) > 5
    for name, tolerance in {"lat": 0.5, "lon": 0.5, "intensity_kt": 10}.items():
        np.testing.assert_allclose(both[f"{name}_x"], both[f"{name}_y"], atol=tolerance)
