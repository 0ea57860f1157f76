"""The setting ``region.basin``, and what is said when a region misses the storms."""

import re

import pandas as pd
import pytest
import yaml

from hurricane_tpt import InputError, data, read_tracks
from hurricane_tpt.analysis.core.track_table import build_track_table, selection
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.geography import Box
from hurricane_tpt.settings import views
from hurricane_tpt.settings.loading import load_settings, stored_settings, workflow_home
from hurricane_tpt.settings.reading import read_config
from hurricane_tpt.tracks.selection import Region

pytestmark = pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")
HOME = workflow_home()


def of_basin(code, **others):
    return load_settings(HOME, {"region": {"basin": code}, **others})


def selected(fixes, settings):
    return fixes[selection(fixes, views.choice_of_fixes(settings))]


def table_of(fixes, settings):
    return build_track_table(fixes, None, views.choice_of_fixes(settings), settings["ri"])


@pytest.fixture(scope="module")
def bundled():
    return read_tracks(data.TRACKS)


def test_each_storm_is_of_one_basin_and_is_followed_wherever_it_goes(bundled):
    homes = {}
    for code in ("NA", "EP", "WP", "NI", "SI", "SP", "SA"):
        settings = of_basin(code)
        homes[code] = fixes = selected(bundled, settings)
        assert Box.from_setting(settings["domain"]).contains(fixes["lat"], fixes["lon"]).all()
    assert sorted(pd.concat(homes.values()).index) == list(bundled.index)
    assert {"Otto", "Bonnie"} <= set(homes["NA"].query("lon < -88 and lat < 12")["name"])
    john_1994 = homes["EP"].query("storm_id.str.startswith('1994222N')")
    assert john_1994["lon"].between(170, 180).any()  # beyond the date line
    vamei_2001 = homes["WP"].query("storm_id.str.startswith('200136')")
    assert vamei_2001["lon"].min() < 95  # in the Indian Ocean


def test_the_first_fix_settles_the_basin_whatever_the_filters_keep(bundled):
    bonnie = bundled[(bundled["name"] == "Bonnie") & (bundled["season"] == 2022)]
    hurricane = selected(bonnie, of_basin("NA", tracks={"statuses": ["HU"]}))
    assert len(hurricane) and (hurricane["lon"] < -90).all()
    with pytest.raises(InputError, match=r"no storm begins in the East Pacific.*\{basin: NA\}"):
        selected(bonnie, of_basin("EP"))


def test_the_atlantic_has_the_storms_of_nhcs_atlantic_file(real_data):
    fixes = read_tracks(real_data / "tracks/hurdat2-1851-2024-040425.txt", seasons=(1980, 2023))
    others = fixes.drop(selected(fixes, of_basin("NA")).index)
    assert set(others["name"]) <= {"HERMINE"}  # of 2010, which began off Mexico's Pacific coast


def test_a_basin_is_read_as_people_write_it_and_stored_whole():
    settings = load_settings(HOME, yaml.safe_load("region: {basin: NA}"))
    assert settings == of_basin("na") == stored_settings(HOME, settings)
    assert settings == load_settings(HOME, settings)
    from_init = read_config(HOME / "config.yaml")
    from_init["region"]["basin"] = "NA"
    assert settings == load_settings(HOME, from_init)
    region = Region.from_setting(settings["region"])
    assert Region.from_setting(region.resized(2).as_setting()).basin == "NA"
    narrower = {**settings, "domain": {"lon": [-100, 0], "lat": [0, 50]}}
    assert stored_settings(HOME, narrower)["domain"] == narrower["domain"]


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("region: {basin: EP, lon: [-120, -100]}", "region.lon"),
        ("region: {basin: EP, polygon: [[0, 0], [1, 0], [1, 1]]}", "region.polygon"),
        ("{region: {basin: EP}, domain: {lat: [0, 30]}}", "domain.lat"),
    ],
)
def test_a_box_beside_a_basin_is_refused(text, key):
    with pytest.raises(InputError, match=f"remove {key}, or"):
        load_settings(HOME, yaml.safe_load(text))


@pytest.mark.parametrize("stray", [None, ("Erika", 2015), ("Maria", 2017)])
def test_pacific_tracks_in_the_default_region_are_told_where_their_storms_are(bundled, stray):
    pacific = selected(bundled[bundled["season"].between(2015, 2022)], of_basin("EP"))
    is_stray = [x == stray for x in zip(bundled["name"], bundled["season"], strict=True)]
    fixes = pd.concat([pacific, bundled[is_stray]], ignore_index=True)
    with pytest.raises((InputError, InputWarning), match="in the East Pacific") as said:
        table_of(fixes, load_settings(HOME, {}))
    assert (said.type is InputWarning) == (stray == ("Maria", 2017))  # which has RI
    advice = re.search(r"region: \{.*?\}", str(said.value))
    assert "threshold" not in str(said.value)[: advice.start()]
    table = table_of(fixes, load_settings(HOME, yaml.safe_load(advice[0])))
    assert table["selected"].sum() == len(pacific)
