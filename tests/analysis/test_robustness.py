"""The variants against statsmodels on cases that pandas picks, and placebo maps of known fields."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from statsmodels.stats.multitest import multipletests

from hurricane_tpt import data
from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.predictors import placebo, placebo_maps
from hurricane_tpt.analysis.predictors.onset_figure import onset_tables
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.analysis.predictors.placebo_maps import Move
from hurricane_tpt.analysis.predictors.robustness import every_storm, judged, robustness_table
from hurricane_tpt.basins import basin_of
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.geography import Box
from hurricane_tpt.land import over_land
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.plots.drawing import draw_figure
from hurricane_tpt.settings import views
from hurricane_tpt.stats.bootstrap import Bootstrap
from tests.analysis import by_hand, redrawn
from tests.analysis.by_hand import FULL

pytestmark = pytest.mark.xdist_group("real storms")
ONSET, PREDICTORS = redrawn.SETTINGS["onset"], redrawn.SETTINGS["predictors"]


@pytest.fixture(scope="module")
def outcomes():
    return Outcomes.of(redrawn.real_sample(), redrawn.RI)


@pytest.fixture(scope="module")
def table(outcomes):
    all_storms = Outcomes.of(redrawn.real_sample(all_storms=True), redrawn.RI)
    return robustness_table(outcomes, all_storms, ["blt_m", "ild_m"], ONSET)


@pytest.fixture(scope="module")
def variants():
    """Each variant's cases and terms."""
    fixes = redrawn.real_tracks()
    land = fixes.assign(land=over_land(fixes["lat"], fixes["lon"])).groupby("storm_id")["land"]
    meets_land = sum(land.shift(-steps, fill_value=False) for steps in range(5)) > 0
    first = fixes.groupby("storm_id")[["lat", "lon"]].transform("first")
    is_pacific = basin_of(first["lat"], first["lon"]) == "EP"
    every = by_hand.cases(fixes.assign(meets_land=meets_land, is_pacific=is_pacific))
    chosen, at_risk = every[every["selected"]], every[every["selected"] & ~every["rising"]]
    return {
        "onset": (at_risk, FULL),
        "all_fixes": (chosen, FULL),
        "all_storms": (every[~every["rising"]], f"{FULL} + is_pacific"),
        "no_land": (at_risk[~at_risk["meets_land"]], FULL),
        "longitude": (at_risk, f"{FULL} + lon + I((lon + 70)**2)"),
        "other_ocean": (at_risk, f"{FULL} + sst_c + ild_m"),
    }


def test_each_variant_equals_statsmodels(table, variants):
    rows = table[table["predictor"] == "blt_m"].set_index("variant")
    assert list(rows.index) == list(variants)
    for name, (cases, terms) in variants.items():
        row = rows.loc[name]
        expected = by_hand.odds_ratio(cases, "blt_m", terms, per=10)
        assert_allclose(row[expected.index].astype(float), expected, rtol=1e-5, err_msg=name)
    for _, family in table.groupby("variant"):
        assert_allclose(family["p_adjusted"], multipletests(family["p"], method="holm")[1])


def test_a_variant_holds_if_it_is_clear_after_holm_and_on_the_same_side():
    rows = [  # predictor, variant, cases, odds ratio, Holm's p; then counted and holds
        ("a", "onset", 90, 2.0, 0.01, False, False),
        ("a", "clear", 80, 1.5, 0.049, True, True),
        ("a", "not clear", 80, 1.5, 0.05, True, False),
        ("a", "other side", 80, 0.5, 0.01, True, False),
        ("a", "not fitted", 80, np.nan, np.nan, False, False),
        ("a", "repeat", 90, 2.0, 0.02, False, False),
        ("a", "same fixes", 90, 2.001, 0.01, True, True),
        ("b", "onset", 90, 0.5, 0.2, False, False),
        ("b", "clear", 80, 0.4, 0.01, True, True),
        ("c", "onset", 90, np.nan, np.nan, False, False),
        ("c", "no side to be on", 99, 0.4, 0.01, True, False),
    ]
    columns = ["predictor", "variant", "cases", "odds_ratio", "p_adjusted", "counted", "holds"]
    expected = pd.DataFrame(rows, columns=columns).assign(log_error=0.1, p=0.001)
    found = judged(expected.drop(columns=["counted", "holds"]))
    pd.testing.assert_frame_equal(found, expected, check_like=True)


def test_a_variant_that_changes_nothing_in_a_run_is_not_counted(outcomes):
    settings = {**ONSET, "adjust_for": [*ONSET["adjust_for"], "sst_c"]}
    table = robustness_table(outcomes, outcomes, ["blt_m", "ild_m"], settings)
    assert table[~table["counted"]].groupby("predictor")["variant"].agg(list).to_dict() == {
        "blt_m": ["onset", "all_storms"],
        "ild_m": ["onset", "all_storms", "other_ocean"],  # it is given SST already
    }
    drawn = {"table": table, "placebo": pd.DataFrame(columns=placebo.COLUMNS)}
    (axes,) = draw_figure("hurricane_tpt.plots.robustness", drawn).axes
    texts = " ".join(text.get_text() for text in axes.texts)
    assert texts.count("not counted") == 3
    assert "Holds in 4 of 4 variants" in texts and "Holds in 0 of 3 variants" in texts


def test_every_storm_of_a_basin_is_that_basins_storms_though_its_domain_holds_others():
    choice = {**redrawn.CHOICE, "region": {**redrawn.SETTINGS["domain"], "basin": "EP"}}
    sample = every_storm(redrawn.real_tracks(), redrawn.real_sample(), choice, redrawn.RI).sample
    assert set(sample.basin) == {"EP"}


def test_the_figure_calls_nothing_a_finding_that_rests_on_salinity_without_seasons(outcomes):
    context = replace(redrawn.CLIMATOLOGY, seasonless=("blt_m",))
    annual = replace(outcomes, sample=Sample(outcomes.sample.fixes, redrawn.DOMAIN, context))
    table = robustness_table(annual, annual, ["sst_c", "blt_m"], ONSET)
    drawn = {"table": table, "placebo": pd.DataFrame(columns=placebo.COLUMNS)}
    figure = draw_figure("hurricane_tpt.plots.robustness", drawn)
    (mark,) = (text for text in figure.axes[0].texts if text.get_text() == "no finding")
    assert mark.get_position()[1] > figure.axes[0].get_yticks()[5]
    assert "no ratio for BLT is a finding" in figure.footnotes


def test_an_ocean_of_sst_alone_gives_what_it_can():
    fixes = redrawn.real_sample().fixes
    fixes = fixes.drop(columns=fixes.filter(regex="tchp|d26|t100|prior_(mld|sss)").columns)
    fixes = fixes.assign(**dict.fromkeys(fixes.filter(regex="blt|ild|mld|sss").columns, np.nan))
    sample = Sample(fixes, redrawn.DOMAIN, Context(("sst_c",), ("sst_c",)))
    outcomes, settings = Outcomes.of(sample, redrawn.RI), {**ONSET, "adjust_for": ["lat", "mld_m"]}
    table = robustness_table(outcomes, outcomes, PREDICTORS, settings)
    assert set(table["predictor"]) == {"speed_kt", "sst_c"}
    lacking = table[table["odds_ratio"].isna()]
    assert lacking["variant"].tolist() == ["other_ocean"] * 2
    assert lacking["note"].str.contains("both SST and ILD").all()
    plans = views.predictor_plans(redrawn.SETTINGS)
    tables = onset_tables(outcomes, plans, settings, Bootstrap(10, 0))
    assert tables["given"].empty and tables["table"]["odds_ratio"].notna().tolist() == [True] * 4

    drawn = {"table": table, "placebo": pd.DataFrame(columns=placebo.COLUMNS)}
    (axes,) = draw_figure("hurricane_tpt.plots.robustness", drawn).axes
    assert sum("no estimate" in text.get_text() for text in axes.texts) == 2


def test_the_figure_puts_each_ratio_on_its_row(table):
    counts = pd.DataFrame([("ild_m", 61, 28, 33)], columns=placebo.COLUMNS)
    figure = draw_figure("hurricane_tpt.plots.robustness", {"table": table, "placebo": counts})
    (axes,) = figure.axes
    assert_allclose(axes.lines[0].get_xydata().T, [np.log(table["odds_ratio"]), axes.get_yticks()])
    hollow = table["odds_ratio"][table["p_adjusted"] >= 0.05]
    assert len(hollow) == 2
    assert_allclose(axes.lines[-1].get_xdata(), np.log(hollow))
    (count,) = (text for text in axes.texts if "28 of 61" in text.get_text())
    assert axes.get_yticks()[5] < count.get_position()[1] < axes.get_yticks()[6]


def generated_climatology(path, sst, lon=slice(None)):
    """Write the bundled ocean's coasts, with a surface temperature of month, lat and lon."""
    with xr.open_dataset(data.OCEAN) as bundled:
        ocean = bundled.isel(depth=slice(3)).sel(lon=lon).load()
    (name,) = (name for name in ocean.data_vars if "month" in ocean[name].dims)
    field = 0 * ocean[name] + sst(ocean["month"], ocean["lat"], ocean["lon"])
    ocean.assign({name: field.assign_attrs(ocean[name].attrs)}).to_netcdf(path)
    return path


def test_a_moved_map_is_shifted_east_or_mirrored_into_the_same_season(tmp_path):
    def sst(month, lat, lon):
        return 20 + lat / 10 + lon / 100 + month / 2

    grids = tmp_path / "layers.nc"
    ocean = generated_climatology(tmp_path / "ocean.nc", sst)
    build_grids([ocean], grids, Box(-180, 180, -30, 30), "")
    fix = pd.DataFrame({"time": [pd.Timestamp("2001-08-16 12:00")], "lat": 20.0, "lon": -40.0})
    moves = [Move(100, False), Move(100, True), Move(-55, False)]

    def found():
        return [values["sst_c"].item() for values in placebo_maps.moved_values(grids, fix, moves)]

    at_sea = [sst(8, 20, -140), sst(2, -20, -140)]
    assert_allclose(found(), [*at_sea, np.nan], atol=0.02)  # the last is in the Sahara
    placebo_maps.fill_land(grids, ["sst_c"])
    assert_allclose(found()[:2], at_sea, atol=0.02)
    assert sst(8, 0, -20) < found()[2] < sst(8, 32, 40)


def test_the_true_map_of_a_planted_effect_beats_every_placebo(outcomes):
    sample = outcomes.sample
    rate = 0.02 * np.exp(np.nan_to_num(sample.values("blt_m") - 10) / 6)
    drawn = redrawn.flags_from(sample, rate, np.random.default_rng(0))
    table = placebo.placebo_table(drawn, ["blt_m", "speed_kt"], ONSET, [data.OCEAN], {})
    (row,) = table.itertuples()
    assert (row.predictor, row.maps, row.as_strong) == ("blt_m", 61, 0)
    assert 3 < row.significant < 61  # geography alone fools the test in more than 5% of maps


def test_a_climatology_too_large_for_placebos_stops_no_run(outcomes, monkeypatch):
    monkeypatch.setattr(placebo_maps, "_MOST_VALUES", 1000)
    with pytest.warns(InputWarning, match="no placebo maps.*coarser grid"):
        assert placebo.placebo_table(outcomes, ["sst_c"], ONSET, [data.OCEAN], {}).empty


def test_no_placebos_for_a_regional_climatology_a_dated_ocean_or_a_users_column(outcomes, tmp_path):
    atlantic = generated_climatology(tmp_path / "a.nc", lambda *_: 25, lon=slice(-100, 20))
    assert placebo.placebo_table(outcomes, ["sst_c"], ONSET, [atlantic], {}).empty
    for context in (redrawn.DATED, Context(("sst_c",), ("sst_c",), replaced=("prior_sst_c",))):
        other = Outcomes(Sample(outcomes.sample.fixes, redrawn.DOMAIN, context), outcomes.rise)
        assert placebo.placebo_table(other, ["sst_c"], ONSET, [data.OCEAN], {}).empty
