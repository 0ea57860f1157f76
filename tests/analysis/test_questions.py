"""Groups, bands and thresholds in the onset model, against statsmodels and planted truths."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.multitest import multipletests

from hurricane_tpt import InputError, Study
from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.analysis.predictors import notes, onset, onset_bands
from hurricane_tpt.analysis.predictors.heatmap import heatmap_table
from hurricane_tpt.analysis.predictors.onset_figure import onset_tables
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.analysis.predictors.question import question_table
from hurricane_tpt.plots.drawing import draw_figure
from hurricane_tpt.settings import views
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.variables import labelled
from tests.analysis import by_hand, redrawn, splits
from tests.analysis.by_hand import FULL, INTENSITY
from tests.analysis.redrawn import RI, SETTINGS
from tests.analysis.splits import ONSET

pytestmark = pytest.mark.xdist_group("real storms")
NUMBERS = ["odds_ratio", "low", "high", "p"]


@pytest.fixture(scope="module")
def sample():
    return redrawn.real_sample()


@pytest.fixture(scope="module")
def outcomes(sample):
    return Outcomes.of(sample, RI)


def at_risk(fixes, threshold=30):
    return by_hand.cases(fixes, threshold).query("not rising")


def ask(sample, predictor, **keywords):
    return question_table(sample, {"predictor": predictor, **keywords}, RI, ONSET)


def logit(terms, cases):
    return smf.logit(f"rise ~ {terms}", cases).fit(
        disp=0, cov_type="cluster", cov_kwds={"groups": cases["storm"]}, use_t=True
    )


def ratios(fit, names, per=1):
    ends = np.column_stack([fit.params[names], fit.conf_int().loc[names]])
    return np.column_stack([np.exp(per * ends), fit.pvalues[names]])


def indicators(cases, column, edges, prefix):
    """Add a column of 0 and 1 for each range."""
    ranges = pd.cut(cases[column], [-np.inf, *edges, np.inf], right=False, labels=False)
    return cases.assign(**{f"{prefix}{k}": 1 * (ranges == k) for k in range(len(edges) + 1)})


def test_groups_at_several_thresholds_equal_statsmodels(sample):
    keywords = {"given": ["sst_c"], "by": {"intensity_kt": [40, 65]}, "threshold_kt": [30, 25]}
    table = ask(sample, "blt_m", **keywords)
    assert table["threshold_kt"].is_monotonic_increasing and (table["per"] == 10).all()
    terms = {"intensity": INTENSITY, "full and sst_c": f"{FULL} + sst_c"}
    slopes = [f"blt_m:g{k}" for k in range(3)]
    for (threshold, adjustment), rows in table.groupby(["threshold_kt", "adjustment"]):
        cases = indicators(at_risk(sample.fixes, threshold), "wind", [40, 65], "g")
        fit = logit(f"{' + '.join(slopes)} + g1 + g2 + {terms[adjustment]}", cases)
        assert rows["group"].tolist() == ["under 40", "40 to 65", "65 or more"]
        assert_allclose(rows[NUMBERS], ratios(fit, slopes, 10), rtol=1e-6)
        same = fit.f_test(f"{slopes[0]} = {slopes[1]}, {slopes[0]} = {slopes[2]}")
        groups = [cases[cases[f"g{k}"] == 1] for k in range(3)]
        fewest = min(x.query("rise == 1")["storm"].nunique() for x in groups)
        assert_allclose(rows["p_difference"], stats.f.sf(same.fvalue, 2, fewest - 1), rtol=1e-6)
        counts = [[len(x), x["rise"].sum(), x["storm"].nunique()] for x in groups]
        assert rows[["cases", "onsets", "storms"]].to_numpy().tolist() == counts

    for _, rows in table.groupby("adjustment"):
        assert_allclose(rows["p_adjusted"], multipletests(rows["p"], method="holm")[1])
        tests = multipletests(rows["p_difference"][::3], method="holm")[1]
        assert_allclose(rows["p_difference_adjusted"], tests.repeat(3))
    simpler = ask(sample, "blt_m", **{**keywords, "given": []}).query("adjustment == 'full'")
    assert_allclose(table.query("base == 'full'")["base_odds_ratio"], simpler["odds_ratio"])


@pytest.mark.parametrize(("adjustment", "terms"), [("intensity", INTENSITY), ("full", FULL)])
def test_bands_and_the_test_of_a_straight_line_equal_statsmodels(outcomes, adjustment, terms):
    cases = indicators(at_risk(outcomes.sample.fixes), "blt_m", [5, 15, 25], "b")
    fit, none = logit(f"b1 + b2 + b3 + {terms}", cases), "b1 = 0, b2 = 0, b3 = 0"
    usual = onset_bands.bands_table(outcomes, ["blt_m"], ONSET, 5)
    for table in (ask(outcomes.sample, "blt_m", bands=[5, 15, 25]), usual):
        rows = table[table["adjustment"] == adjustment]
        assert rows["band"].tolist() == ["under 5", "5 to 15", "15 to 25", "25 or more"]
        assert_allclose(rows[NUMBERS][:1], [[1, np.nan, np.nan, np.nan]])
        assert_allclose(rows[NUMBERS][1:], ratios(fit, ["b1", "b2", "b3"]), rtol=1e-6)
        assert_allclose(rows["p_difference"], fit.f_test(none).pvalue, rtol=1e-6)
    with_line = logit(f"b1 + b2 + b3 + blt_m + {terms}", cases)
    assert_allclose(rows["p_straight"], with_line.f_test(none).pvalue, rtol=1e-6)


def test_bands_within_groups_equal_statsmodels(sample):
    rows = ask(sample, "blt_m", bands=[15], by={"intensity_kt": [50]}).query("adjustment == 'full'")
    cases = indicators(indicators(at_risk(sample.fixes), "wind", [50], "g"), "blt_m", [15], "b")
    fit = logit(f"b1:g0 + b1:g1 + g1 + {FULL}", cases)
    assert_allclose(rows[NUMBERS][1::2], ratios(fit, ["b1:g0", "b1:g1"]), rtol=1e-6)
    assert_allclose(rows["p_difference"], fit.f_test("b1:g0 = b1:g1").pvalue, rtol=1e-6)


def test_a_question_that_adds_nothing_is_the_usual_model(outcomes):
    usual = onset.onset_table(outcomes, ["speed_kt"], ONSET)
    asked = ask(outcomes.sample, "speed_kt")
    pd.testing.assert_frame_equal(asked[usual.columns], usual)
    assert asked["p_difference"].isna().all()


def test_a_band_holds_its_lower_edge_and_groups_use_what_was_known_at_the_fix(sample):
    cases = at_risk(sample.fixes)
    own = redrawn.with_columns(sample, own=sample.values("intensity_kt"))
    lowest = ask(own, "own", bands=[50])["onsets"][0]
    assert lowest == (Outcomes.of(sample, RI).onsets & (sample.values("intensity_kt") < 50)).sum()
    rows = ask(sample, "blt_m", by={"speed_kt": [12]})[:2]
    speed = cases["prior_speed_kt"]
    assert rows["cases"].tolist() == [(speed < 12).sum(), (speed >= 12).sum()]


def test_a_thin_group_gets_the_reason_and_the_others_their_numbers(sample):
    rows = ask(sample, "blt_m", by={"intensity_kt": [50, 100, 500]})[:4]
    assert rows["odds_ratio"].notna().tolist() == [True, True, False, False]
    assert "a group needs RI to begin in 10 storms, and this one has" in rows["note"][2]
    assert "no fix lies in this group" in rows["note"][3]
    cases = indicators(at_risk(sample.fixes).query("wind < 100"), "wind", [50], "g")
    fit = logit(f"blt_m:g0 + blt_m:g1 + g1 + {INTENSITY}", cases)
    assert_allclose(rows[NUMBERS][:2], ratios(fit, ["blt_m:g0", "blt_m:g1"], 10), rtol=1e-6)


@pytest.mark.parametrize(
    ("keywords", "reason"),
    [
        ({"bands": [2, 15]}, "the lowest band is too thin to compare with"),
        ({"bands": [40]}, "every other band is too thin"),
        ({"threshold_kt": 90}, "RI begins in fewer than 10 storms"),
        ({"by": {"rare": [0]}}, "the groups need their column, but it is missing at"),
        ({"given": ["rare"]}, "it is adjusted for rare, but it is missing at"),
    ],
)
def test_a_question_that_the_data_cannot_answer_gets_the_reason(sample, keywords, reason):
    rare = np.where(sample.storm % 8 == 0, sample.values("lat") - 20, np.nan)
    table = ask(redrawn.with_columns(sample, rare=rare), "blt_m", **keywords)
    rows = table[table["adjustment"] != "intensity"]
    assert rows[[*NUMBERS, "p_difference"]].isna().all(axis=None)
    assert rows["note"].str.startswith("No odds ratio").all() and reason in " ".join(rows["note"])
    figure = draw_figure("hurricane_tpt.plots.question", {"table": table}, {"ri": RI})
    assert "says why a row has no estimate" in figure.footnotes


def test_a_predictor_that_is_constant_in_one_group_spoils_only_that_group(sample):
    own = np.where(sample.values("intensity_kt") < 64, sample.values("sst_c"), 28)
    rows = ask(redrawn.with_columns(sample, own=own), "own", by={"intensity_kt": [64]})
    assert rows["odds_ratio"][0] > 1 and "within this group it is constant" in rows["note"][1]


def test_groups_may_be_the_basins_or_a_flag_that_is_adjusted_for(sample):
    odd = sample.storm % 2
    flagged = redrawn.with_columns(sample, odd=1.0 * odd)
    expected = ask(flagged, "sst_c", by={"odd": [1]})[NUMBERS][2:]
    assert expected.notna().all(axis=None)
    assert_allclose(ask(flagged, "sst_c", by={"odd": [1]}, given=["odd"])[NUMBERS][2:], expected)
    two_basins = redrawn.with_columns(flagged, lon=sample.values("lon") - 170 * odd)
    assert_allclose(ask(two_basins, "sst_c", by={"odd": [1]})[NUMBERS][2:], expected)


def test_an_edge_of_longitude_may_be_written_either_way(sample):
    west, east = (ask(sample, "sst_c", by={"lon": [edge]}) for edge in (-60, 300))
    assert west["p"].notna().all() and east["group"][0] == "under 300"
    assert_allclose(west[NUMBERS], east[NUMBERS])
    with pytest.raises(InputError, match="from west to east"):
        ask(sample, "lon", bands=[-60, 280])


def test_a_step_that_is_too_large_gets_advice_that_works(sample):
    with labelled({"sst_c": {"per": 100}}):
        assert "set a smaller per in labels" in ask(sample, "sst_c")["note"][0]
    with labelled({"sst_c": {"per": 2}}):
        doubled = ask(sample, "sst_c")["odds_ratio"]
    assert_allclose(doubled, ask(sample, "sst_c")["odds_ratio"] ** 2)


def test_a_seasonal_predictors_bands_need_ten_seasons_each(sample):
    rows = ask(sample, "season", bands=[2000, 2018])[:3]
    assert onset.BY_SEASON in rows["note"][1] and rows["p"].notna().tolist() == [False, True, False]
    assert "a band needs RI to begin in 10 seasons" in rows["note"][2]


def test_what_rests_on_salinity_without_seasons_says_so(sample):
    own = redrawn.with_columns(sample)
    own.context = replace(own.context, seasonless=("blt_m",))
    for table, rests in (
        (ask(own, "sst_c"), False),
        (ask(own, "blt_m", bands=[5]), True),
        (ask(own, "sst_c", by={"blt_m": [15]}), True),
    ):
        assert (table["seasonless"] == rests).all()
        assert (table["note"].str.contains(notes.SEASONLESS) == rests).all()
        figure = draw_figure("hurricane_tpt.plots.question", {"table": table}, {"ri": RI})
        assert ("salinity has no seasons" in figure.footnotes) == rests


def test_also_given_skips_nothing_that_the_user_named(sample):
    own = redrawn.with_columns(sample, own=sample.values("tchp_kj_cm2"), shear=sample.values("lon"))
    outcomes = Outcomes.of(own, RI)
    settings = {**ONSET, "also_given": ["sst_c", "shear"]}
    table = onset.given_table(outcomes, ["own", "tchp_kj_cm2", "speed_kt"], settings)
    ratio = table.set_index(["adjustment", "predictor"])["odds_ratio"]
    assert list(ratio["full and sst_c"].index) == ["own", "tchp_kj_cm2"]
    assert list(ratio["full and shear"].dropna().index) == ["own", "tchp_kj_cm2", "speed_kt"]
    assert_allclose(ratio[:, "own"], ratio[:, "tchp_kj_cm2"])


def test_a_column_that_the_ocean_lacks_is_never_passed_over_in_silence(sample):
    surface = redrawn.with_columns(sample, mld_m=np.nan)
    surface.context = Context(ocean_columns=("sst_c",))
    outcomes, lacks = Outcomes.of(surface, RI), "this run's ocean does not give"
    given = onset.given_table(outcomes, ["sst_c"], {**ONSET, "also_given": ["mld_m"]})
    assert given["odds_ratio"].isna().all() and f"{lacks} mld_m" in given["note"].item()
    table = onset.onset_table(outcomes, ["sst_c"], {**ONSET, "adjust_for": ["lat", "mld_m"]})
    assert table["note"].str.contains("not adjusted for mld_m").tolist() == [False, True]
    with pytest.raises(InputError, match=f"mld_m, which {lacks}"):
        ask(surface, "sst_c", given=["mld_m"])


def test_the_real_hump_is_marked_and_drawn_beside_its_slope(outcomes):
    tables = onset_tables(outcomes, views.predictor_plans(SETTINGS), ONSET, Bootstrap(10, 0))
    marked = tables["bands"].query("against_slope")
    assert set(marked["predictor"] + " " + marked["adjustment"]) == {"blt_m intensity"}
    axes = draw_figure("hurricane_tpt.plots.onset", tables).axes[0]
    assert [x.get_text() for x in axes.texts if "‡" in x.get_text()] == ["1.09 (0.91\u20131.32) ‡"]
    labels = [label.get_text() for label in axes.get_yticklabels()]
    assert labels[1] == "BLT 5 to 15 m\nagainst under 5 m" and labels[4] == "ILD, per 10 m"


def test_a_slope_is_marked_only_if_the_bend_is_clear_after_holms_correction(outcomes, monkeypatch):
    monkeypatch.setattr(onset_bands.SplitModel, "p_straight", lambda _: 0.03)
    alone, among = (
        onset_bands.bands_table(outcomes, x, ONSET, 5) for x in (["blt_m"], ["blt_m", "sst_c"])
    )
    assert alone["against_slope"].any() and not among["against_slope"].any()


@pytest.mark.parametrize(
    ("factors", "contradicts"),
    [([1, 6, 6, 1], True), ([6, 1, 1, 6], True), ([1, 1, 1, 8], False), ([8, 1, 1, 1], False)],
)
def test_a_hump_contradicts_any_predictors_slope_but_a_bend_does_not(sample, factors, contradicts):
    own = np.random.default_rng(0).uniform(0, 4, len(sample.storm))
    rate = 0.02 * np.array(factors)[own.astype(int)]
    drawn = redrawn.flags_from(
        redrawn.with_columns(sample, own=own), rate, np.random.default_rng(1)
    )
    plans = views.predictor_plans({**SETTINGS, "predictors": ["own"]})
    tables = onset_tables(drawn, plans, ONSET, Bootstrap(10, 0))
    assert (tables["bands"]["p_straight_adjusted"] < 0.05).all()
    assert (tables["bands"]["against_slope"] == contradicts).all()
    labels = draw_figure("hurricane_tpt.plots.onset", tables).axes[0].get_yticklabels()
    assert len(labels) == (4 if contradicts else 1)


def test_the_edges_of_the_usual_bands(outcomes):
    assert onset_bands.band_edges(outcomes, "blt_m", 10) == [10, 20, 30]
    speeds = at_risk(outcomes.sample.fixes).query("rise == 1")["prior_speed_kt"]
    quartiles = speeds.quantile([0.25, 0.5, 0.75])
    assert_allclose(onset_bands.band_edges(outcomes, "speed_kt", 5), quartiles, atol=0.15)
    storm = outcomes.sample.storm
    for values, edges in ((1.0 * (storm % 5 == 0), [1]), (0.0 * storm, []), (np.nan, [])):
        own = Outcomes(redrawn.with_columns(outcomes.sample, own=values), outcomes.rise)
        assert onset_bands.band_edges(own, "own", 5) == edges
        assert len(onset_bands.bands_table(own, ["own"], ONSET, 5)) == 4 * len(edges)


def test_the_tests_keep_their_size_and_find_a_planted_difference():
    def rejected(factor, questions, sets):
        found = (splits.split_tests(splits.planted(k, factor), questions) for k in range(sets))
        return (pd.concat(found)["p_difference"] < 0.05).sum()

    groups = views.pick(splits.GROUPS, "under and from 64 kt")
    bands = views.pick(splits.BANDS, "BLT at 5, 15 and 25 m")
    assert rejected(splits.heat_slopes(1.5, 1.5), groups, 40) <= 5
    assert rejected(splits.heat_slopes(1, 1), bands, 40) <= 5
    assert rejected(splits.heat_slopes(1, 2.5), groups, 10) >= 7


def test_a_predictor_with_no_bands_gets_the_reason_in_place_of_its_heatmap(sample):
    plan = views.predictor_plans({**SETTINGS, "predictors": ["own"]})["own"]
    table = heatmap_table(redrawn.with_columns(sample, own=1.0), "own", plan, [24], Bootstrap(9, 0))
    options = {"uncertainty": "bootstrap", "few_storms": 10}
    (axes,) = draw_figure("hurricane_tpt.plots.heatmap", {"table": table}, options).axes
    assert axes.texts[0].get_text() == "No heatmap of own: it is constant."


def test_heat_content_given_shear_and_sst_in_the_real_ships_table(real_data):
    box = {"lon": [-110, 0], "lat": [0, 60]}
    study = Study.from_tracks(
        real_data / "tracks/hurdat2-1851-2024-040425.txt",
        tracks={"seasons": [1998, 2014], "join": real_data / "along_track/ships_1998_2014.csv.gz"},
        **{"region": box, "domain": box, "ocean": {"source": "none"}},
    )
    table = study.onset(
        "nohc", given=["shrd", "rsst"], by={"intensity_kt": [64]}, threshold_kt=[25, 30, 35]
    ).query("adjustment != 'intensity'")
    fixes = study.fixes
    fixes = fixes[fixes.groupby("storm_id")["selected"].transform("any")]
    inside = "selected and -110 <= lon <= 0 and 0 <= lat <= 60 and not rising"
    for threshold, rows in table.groupby("threshold_kt"):
        cases = by_hand.cases(fixes, threshold, needs=["nohc", "shrd", "rsst"]).query(inside)
        cases = indicators(cases, "wind", [64], "g")
        fit = logit(f"nohc:g0 + nohc:g1 + g1 + shrd + rsst + {FULL}", cases)
        assert_allclose(rows[NUMBERS], ratios(fit, ["nohc:g0", "nohc:g1"], 20), rtol=1e-6)
        assert_allclose(rows["p_difference"], fit.f_test("nohc:g0 = nohc:g1").pvalue, rtol=1e-6)
    found = table.query("threshold_kt == 30")[["onsets", "odds_ratio", "low", "high"]]
    assert_allclose(found, [[85, 1.01, 0.85, 1.21], [22, 1.45, 1.18, 1.79]], atol=0.005)
