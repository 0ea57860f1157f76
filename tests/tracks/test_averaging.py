"""The setting ``tracks.wind_averaging_minutes``."""

import numpy as np
import pandas as pd
import pytest

from hurricane_tpt import InputError, Study, read_tracks
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.settings.loading import load_settings, workflow_home
from hurricane_tpt.tracks.features import intensity_class, with_ri
from tests.tracks.storms import as_bdeck, as_csv, as_hurdat2, random_storms

pytestmark = pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")
STORMS = random_storms(0)
KNOTS = STORMS["intensity_kt"]


def named(label, factor=1):
    return as_csv(STORMS.drop(columns="intensity_kt").assign(**{label: KNOTS * factor}))


@pytest.mark.parametrize("text", [named("wind_kt"), named("wind_ms", 0.514)])
def test_ten_minute_winds_are_divided_by_the_wmos_factor(load, text):
    fixes = load(text, wind_averaging_minutes=10)
    np.testing.assert_allclose(fixes["intensity_kt"] * 0.93, KNOTS, rtol=1e-12)
    assert fixes.attrs["reading"]["wind averaging"].startswith("10 minutes, divided by 0.93")
    assert load(text).attrs["reading"]["wind averaging"] == "taken as 1 minute"


def test_a_rise_in_steps_is_ri_at_every_intensity_or_at_none(load):
    fixes = load(as_csv(STORMS), wind_averaging_minutes=10)
    for threshold in (25, 30, 35):
        in_ri = with_ri(STORMS, threshold)["ri"]
        assert in_ri.any() and in_ri.equals(with_ri(fixes, threshold)["ri"])
    classes = dict(zip(KNOTS, intensity_class(fixes["intensity_kt"]), strict=True))
    assert [classes[wind] for wind in (30, 35, 55, 60, 80, 90)] == ["TD", "TS", "TS", "1", "2", "3"]


def test_a_study_converts_as_the_reader_does():
    frame = STORMS.assign(lat=15.0, lon=-50.0 - STORMS.groupby("storm_id").cumcount())
    tracks = {"wind_averaging_minutes": 10, "seasons": [1999, 2004]}
    study = Study.from_tracks(frame, tracks=tracks, ocean={"source": "none"})
    np.testing.assert_allclose(study.fixes["intensity_kt"], KNOTS / 0.93)


@pytest.mark.parametrize(
    "content",
    [
        as_hurdat2(STORMS),
        as_bdeck(STORMS),
        "name,year,month,day,hour,lat,long,status,category,wind,pressure\n"
        "Amy,1975,6,27,0,27.5,-79,tropical depression,NA,25,1013\n",
        named("USA_WIND (kt)"),
        named("Wind (kt, 1-min)"),
        {"a.csv": as_csv(STORMS[:12]), "b.txt": as_hurdat2(STORMS[STORMS["season"] > 2000])},
    ],
    ids=["HURDAT2", "deck", "R", "USA_WIND", "label", "mixed"],
)
def test_one_minute_winds_are_not_converted(load, content):
    with pytest.raises(InputError, match=r"gives 1-minute winds, .* set it to 1"):
        load(content, wind_averaging_minutes=10)


@pytest.mark.parametrize("source", ["bundled", "hurdat2"])
def test_nor_are_those_of_the_sources_that_we_bring(source):
    with pytest.raises(InputError, match="has one-minute winds"):
        load_settings(workflow_home(), {"tracks": {"source": source, "wind_averaging_minutes": 10}})


@pytest.mark.parametrize(
    ("text", "rename"),
    [
        (named("Wind (kt, 10-min)"), None),
        (named("TOKYO_WIND"), {"TOKYO_WIND": "wind_kt"}),
        ("Ten-minute winds\n" + named("wind_kt"), None),
    ],
)
def test_a_file_that_says_ten_minutes_is_shown_the_setting(load, text, rename):
    with pytest.warns(InputWarning, match=r"set tracks\.wind_averaging_minutes: 10"):
        assert load(text, rename=rename)["intensity_kt"].equals(KNOTS)
    fixes = load(text, rename=rename, wind_averaging_minutes=10)
    np.testing.assert_allclose(fixes["intensity_kt"], KNOTS / 0.93)


def test_other_periods_have_no_factor(load):
    text, rename = named("CMA_WIND"), {"CMA_WIND": "wind_kt"}
    with pytest.warns(InputWarning, match=r"more than a minute \(2\)") as caught:
        load(text, rename=rename)
    assert "wind_averaging_minutes" not in str(caught[0].message)
    with pytest.raises(InputError, match="2-minute winds"):
        load(text, rename=rename, wind_averaging_minutes=10)
    with pytest.raises(InputError, match="must be 1 or 10"):
        load(text, wind_averaging_minutes=2)
    with pytest.warns(InputWarning, match="speaks of one-minute winds"):
        load("Winds converted to 1-min\n" + named("wind_kt"), wind_averaging_minutes=10)


@pytest.mark.filterwarnings("ignore::hurricane_tpt.errors.InputWarning")
def test_real_jma_winds(real_data):
    path = real_data / "more_tracks/jma_as_csv.csv"
    given, converted = (read_tracks(path, wind_averaging_minutes=x) for x in (1, 10))
    pd.testing.assert_series_equal(converted["intensity_kt"], given["intensity_kt"] / 0.93)
    assert with_ri(converted)["ri"].equals(with_ri(given)["ri"])
