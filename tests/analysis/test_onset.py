from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.stats.multitest import multipletests

from hurricane_tpt import read_tracks
from hurricane_tpt.analysis.core.context import Caution
from hurricane_tpt.analysis.predictors import anomaly, by_basin, null, onset, rise_frequency, skill
from hurricane_tpt.analysis.predictors.onset_figure import onset_tables
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.basins import basin_of
from hurricane_tpt.plots.drawing import draw_figure
from hurricane_tpt.settings import views
from hurricane_tpt.stats.bootstrap import Bootstrap
from tests.analysis import by_hand, calibration, dated, redrawn
from tests.analysis.by_hand import FULL, INTENSITY
from tests.analysis.redrawn import row_of

pytestmark = pytest.mark.xdist_group("real storms")
ONSET = redrawn.SETTINGS["onset"]


@pytest.fixture(scope="module")
def outcomes():
    return Outcomes.of(redrawn.real_sample(), redrawn.RI)


@pytest.fixture(scope="module")
def plain(outcomes):
    return by_hand.cases(outcomes.sample.fixes)


def with_own(outcomes, values):
    return Outcomes(redrawn.with_columns(outcomes.sample, own=values), outcomes.rise)


@pytest.mark.parametrize(
    ("adjustment", "terms"),
    [
        ("intensity", INTENSITY),
        ("full", FULL),
        ("full and sst_c", f"{FULL} + sst_c"),
        ("full and sst_c and ild_m", f"{FULL} + sst_c + ild_m"),
    ],
)
def test_the_model_equals_statsmodels(outcomes, plain, adjustment, terms):
    expected = by_hand.odds_ratio(plain[~plain["rising"]], "blt_m", terms, per=10)
    tables = (make(outcomes, ["blt_m"], ONSET) for make in (onset.onset_table, onset.given_table))
    row = pd.concat(tables).set_index("adjustment").loc[adjustment]
    assert_allclose(row[expected.index].astype(float), expected, rtol=1e-6)
    power = stats.norm.sf(1.96 - np.log(row["detectable"]) / row["log_error"])
    assert power == pytest.approx(0.8, abs=0.01)


def test_holms_correction_is_over_the_predictors_of_each_adjustment(outcomes):
    tables = onset_tables(outcomes, calibration.PLANS, ONSET, Bootstrap(50, 0))
    odds = pd.concat([tables["table"], tables["given"]])
    families = [tables["chance_trends"], *(rows for _, rows in odds.groupby("adjustment"))]
    assert [len(rows) for rows in families] == [5, 5, 3, 2, 5]
    for rows in families:
        assert_allclose(rows["p_adjusted"], multipletests(rows["p"], method="holm")[1])


def test_two_fits_are_compared_on_the_same_fixes_and_each_row_tells_its_coverage(outcomes, plain):
    is_recent = outcomes.sample.values("season") >= 2005
    own = with_own(outcomes, np.where(is_recent, noise(outcomes), np.nan))
    (row,) = onset.given_table(own, ["blt_m"], {**ONSET, "also_given": ["own"]}).itertuples()
    expected = by_hand.odds_ratio(plain.query("season >= 2005 and ~rising"), "blt_m", FULL, per=10)
    found = [row.base_odds_ratio, row.base_low, row.base_high, row.onsets, row.storms]
    assert_allclose(found, expected[["odds_ratio", "low", "high", "onsets", "storms"]], rtol=1e-6)
    whole = row_of(with_own(outcomes, noise(outcomes)), "own", [])
    assert (row.sample_storms, row.sample_onsets) == (whole["storms"], whole["onsets"])
    assert row.base == "full" and row.storms < 0.6 * row.sample_storms


def test_a_caution_reaches_every_row_that_it_bears_on_and_the_figure(outcomes):
    sample, few = redrawn.with_columns(outcomes.sample), Bootstrap(10, 0)
    sample.context = replace(sample.context, cautions=(Caution("Lost.", ("sst_c",)),))
    cautioned = Outcomes(sample, outcomes.rise)
    plans = views.pick(calibration.PLANS, "ild_m", "sst_c")
    tables = onset_tables(cautioned, plans, ONSET, few)
    early = cautioned.among(sample.season < 1990)
    tables["skill"] = skill.skill_tables(early, ["sst_c"], few)["table"]
    expected = {"table": [0, 0, 1, 1], "anomaly": [0, 0, 1, 1], "chance_trends": [0, 1]}
    for name, flags in (expected | {"given": [1], "skill": [0, 1] * 3}).items():
        assert tables[name]["note"].str.endswith("Lost.").tolist() == flags, name
    figure = draw_figure("hurricane_tpt.plots.onset", tables)
    assert sum("†" in text.get_text() for text in figure.axes[0].texts) == 3
    assert "† Lost." in figure.get_supxlabel().replace("\n", " ")


def test_the_figure_can_be_drawn_for_one_predictor(outcomes):
    tables = onset_tables(
        outcomes, views.pick(calibration.PLANS, "speed_kt"), ONSET, Bootstrap(9, 0)
    )
    odds, _, _ = draw_figure("hurricane_tpt.plots.onset", tables).axes
    drawn = [line.get_xdata()[0] for line in odds.lines[:2]]
    assert_allclose(np.exp(drawn), tables["table"]["odds_ratio"])


def noise(outcomes):
    return np.random.default_rng(0).normal(size=len(outcomes.rise))


UNFIT = {
    "it is constant": lambda o: 3.0,
    "it has no values": lambda o: np.nan,
    "it is missing at 8": lambda o: np.where(noise(o) > 1, o.sample.values("lon"), np.nan),
    "varies in fewer than 10 storms": lambda o: 1.0 * (o.sample.storm < 4),
}
UNFIT_FOR_ODDS = {
    "separates the outcome perfectly": lambda o: o.rise + noise(o) / 100,
    "separates the outcome": lambda o: 1.0 * ((o.rise == 0) & (noise(o) > 0)),
    "separates the outcome almost": lambda o: noise(o) + 0.2 * noise(o)[::-1],
    "repeat one another": lambda o: 2 * o.sample.values("intensity_kt"),
}


@pytest.mark.parametrize("reason", [*UNFIT, *UNFIT_FOR_ODDS])
def test_an_unfit_predictor_gives_a_reason_and_no_odds_ratio(outcomes, reason):
    own = with_own(outcomes, (UNFIT | UNFIT_FOR_ODDS)[reason](outcomes))
    if "almost" in reason:
        own = Outcomes(own.sample, 1.0 * (noise(outcomes) > 2))
    table = onset.onset_table(own, ["own"], ONSET)
    assert table[["odds_ratio", "low", "high", "p"]].isna().all(axis=None)
    assert table["note"].str.contains(reason).all()


@pytest.mark.parametrize("reason", UNFIT)
def test_the_other_tests_give_the_same_reason(outcomes, reason):
    own, few = with_own(outcomes, UNFIT[reason](outcomes)), Bootstrap(10, 0)
    plans = views.predictor_plans({**redrawn.SETTINGS, "predictors": ["own"]})
    for table in (
        null.null_tables(own.sample, plans, few)[1],
        rise_frequency.chance_tables(own, plans, few)[1],
    ):
        assert table["p"].isna().all() and reason in table["note"].item()
    assert (
        reason
        in skill.skill_tables(own.among(own.sample.season < 1990), ["own"], few)["table"]["note"][1]
    )


def test_too_few_onsets_and_a_missing_covariate_give_reasons(outcomes):
    few = onset.onset_table(outcomes.among(outcomes.sample.storm < 15), ["blt_m"], ONSET)
    assert few["odds_ratio"].isna().all() and few["note"].str.contains("fewer than 10 storms").all()
    some = onset.onset_table(outcomes.among(outcomes.sample.storm < 60), ["blt_m"], ONSET)
    assert some["odds_ratio"].notna().tolist() == [True, False] and "too few" in some["note"][1]
    row = row_of(with_own(outcomes, np.nan), "blt_m", ["own"])
    assert "adjusted for own, but it has no values" in row["note"]


def test_a_users_column_gets_a_round_step_and_seasons_that_it_lacks_are_no_objection(outcomes):
    recent = outcomes.sample.values("season") >= 2008
    own = with_own(outcomes, np.where(recent, 100 * outcomes.sample.values("sst_c"), np.nan))
    theirs = row_of(own, "own", ["intensity_kt"])
    ours = row_of(own.among(recent), "sst_c", ["intensity_kt"])
    assert theirs["per"] == 100 and theirs["odds_ratio"] == pytest.approx(ours["odds_ratio"])


def test_the_southern_hemisphere_is_the_northern_one_half_a_year_later(outcomes):
    sample = outcomes.sample
    is_south, lat = sample.storm % 2 == 1, sample.values("lat")
    day = (sample.values("day_of_year") - 182 * is_south) % 365
    both = redrawn.with_columns(sample, lat=np.where(is_south, -lat, lat), day_of_year=day)
    vars(both)["basin"] = sample.basin
    mirrored, real = (
        row_of(Outcomes(x, outcomes.rise), "blt_m", ONSET["adjust_for"]) for x in (both, sample)
    )
    assert mirrored["odds_ratio"] == pytest.approx(real["odds_ratio"])


def test_the_plain_chance_is_a_count_and_its_trend_a_regression(outcomes, plain):
    plans = {"blt_m": calibration.PLANS["blt_m"]}
    bands, trends = rise_frequency.chance_tables(outcomes, plans, Bootstrap(2000, 0))
    row = bands.set_index("source").loc["10 to 20"]
    inside = plain["blt_m"].between(10, 20, "left")
    of_class = plain.groupby("intensity_class")["rise"].transform("mean")
    assert_allclose(
        [row["chance"], row["expected"]], [plain["rise"][inside].mean(), of_class[inside].mean()]
    )
    counts = [inside.sum(), plain["rise"][inside].sum(), plain["storm"][inside].nunique()]
    assert row[["fixes", "rises", "storms"]].tolist() == counts
    medians = plain.groupby(plain["blt_m"].clip(0, 50) // 10)["blt_m"].transform("median")
    fit = smf.ols("rise ~ blt_m + C(intensity_class)", plain.assign(blt_m=medians)).fit(
        cov_type="cluster", cov_kwds={"groups": plain["storm"]}
    )
    assert trends["slope"].item() == pytest.approx(10 * fit.params["blt_m"])
    assert_allclose(trends[["low", "high"]].iloc[0], 10 * fit.conf_int().loc["blt_m"], atol=0.001)


def test_a_predictor_whose_band_follows_from_the_class_has_no_trend_within_class(outcomes):
    strength = np.digitize(outcomes.sample.values("intensity_kt"), [34, 64, 83])
    plans = views.predictor_plans({**redrawn.SETTINGS, "predictors": ["own"]})
    own = with_own(outcomes, np.array([0.13, 0.71, 1.37, 9.1])[strength])
    _, trends = rise_frequency.chance_tables(own, plans, Bootstrap(50, 0))
    assert trends["slope"].isna().all() and "does not vary within a class" in trends["note"].item()


def test_basins_get_their_own_ratios_and_the_pool_is_not_fooled_by_their_rates(outcomes):
    sample = outcomes.sample
    pacific = sample.storm % 2 == 1
    own = noise(outcomes) + 3 * pacific
    sample = redrawn.with_columns(sample, own=own, lon=sample.values("lon") - 170 * pacific)
    for effect in (0, 0.7):
        rate = 0.02 * np.exp(pacific + effect * noise(outcomes) * np.where(pacific, 1, -1))
        drawn = redrawn.flags_from(sample, rate, np.random.default_rng(1))
        tables = by_basin.basin_tables(drawn, ["own"], ONSET)
        full = tables["table"].query("adjustment == 'full'").set_index("basin")
        pooled, differ = full.loc["all"], tables["differences"].set_index("adjustment").loc["full"]
        assert (
            full["set_aside"].sum() == pooled["set_aside"] == (differ["p"] < 0.05) == bool(effect)
        )
        assert (by_basin.SET_ASIDE in pooled["note"]) == bool(effect)
        (axes,) = draw_figure("hurricane_tpt.plots.basins", tables).axes
        assert len(axes.lines[0].get_xdata()) == len(full) - bool(effect)

        each = full.drop("all").dropna(subset="p")
        z = np.diff(np.log(each["odds_ratio"])).item() / np.hypot(*each["log_error"])
        assert differ["p"] == pytest.approx(2 * stats.norm.sf(abs(z)), rel=1e-6, abs=0)
        if not effect:
            assert pooled["low"] < 1 < pooled["high"] and pooled["pooled_basins"] == 2
    assert full["high"]["NA"] < 1 < full["low"]["WP"]


def test_among_many_predictors_a_chance_difference_between_basins_sets_nothing_aside(outcomes):
    sample, rng = outcomes.sample, np.random.default_rng(0)
    noises = {f"own_{n}": rng.normal(size=len(sample.storm)) for n in range(30)}
    lon = sample.values("lon") - 170 * (sample.storm % 2)
    drawn = Outcomes(redrawn.with_columns(sample, lon=lon, **noises), outcomes.rise)
    tables = by_basin.basin_tables(drawn, list(noises), ONSET)
    assert (tables["differences"]["p"] < 0.05).any() and not tables["table"]["set_aside"].any()


def test_only_latitude_turns_the_barrier_layers_odds_ratio(outcomes):
    others = [x for x in ONSET["adjust_for"] if x != "lat"]
    assert row_of(outcomes, "blt_m", ["intensity_kt", "lat"])["high"] < 1
    assert row_of(outcomes, "blt_m", others)["odds_ratio"] > 1


def test_basins_of_known_places():
    places = {
        "NA": [(15, -60), (20, -95), (12, -82), (14, -17), (30, -97)],
        "EP": [(15, -95), (10, -86.5), (25, -110), (20, -160)],
        "WP": [(15, 130), (10, 105), (10, 179)],
        "NI": [(15, 88), (15, 60)],
        "SI": [(-15, 45), (-15, 125)],
        "SP": [(-15, 140), (-15, 200), (-15, -150)],
        "SA": [(-28, -45)],
    }
    for code, points in places.items():
        assert_array_equal(basin_of(*np.transpose(points)), code)


def test_basins_of_the_storms_in_nhcs_two_files(real_data):
    for name, code in (("1851-2024-040425", "NA"), ("nepac-1949-2024-031725", "EP")):
        fixes = read_tracks(real_data / f"tracks/hurdat2-{name}.txt", seasons=(1980, 2023))
        first = fixes.groupby("storm_id").first()
        assert np.mean(basin_of(first["lat"], first["lon"]) == code) > 0.98


@pytest.fixture(scope="module")
def over_an_ocean(tmp_path_factory):
    return dated.over_generated_ocean(tmp_path_factory.mktemp("ocean") / "a.nc", 0, 30, wake=3)


def test_the_anomaly_is_given_the_mean_and_the_year_and_its_error_is_by_season(over_an_ocean):
    cases = by_hand.cases(over_an_ocean.fixes).query("not rising")
    formula = f"rise ~ anomaly_sst_c + mean_sst_c + I(season - 2000) + {FULL}"

    def log_ratio(cases):
        return smf.logit(formula, cases).fit(disp=0).params["anomaly_sst_c"]

    row = dated.anomaly_rows(dated.own_outcome(over_an_ocean), ["sst_c"]).iloc[0]
    whole, seasons = log_ratio(cases), cases["season"].unique()
    assert np.log(row["odds_ratio"]) == pytest.approx(whole)
    without_each = np.array([log_ratio(cases[cases["season"] != season]) for season in seasons])
    jackknife = np.sqrt((len(seasons) - 1) * np.mean((without_each - whole) ** 2))
    assert row["log_error"] == pytest.approx(jackknife, rel=0.05)
    half_width = stats.t.ppf(0.975, len(seasons) - 1) * row["log_error"]
    assert np.log(row["high"]) == pytest.approx(whole + half_width)


def test_the_anomaly_keeps_its_size_when_ri_depends_on_place_and_finds_an_effect(over_an_ocean):
    rng, columns = np.random.default_rng(0), dated.COLUMNS
    drawn = [dated.by_place(over_an_ocean, rng) for _ in range(5)]
    assert sum((dated.anomaly_rows(x)["p"] <= 0.05).sum() for x in drawn) <= 5  # of 40
    whole = [row_of(x, "mean_sst_c", ONSET["adjust_for"])["p"] for x in drawn]
    assert np.median(whole) < 0.05  # the place itself does fool the adjusted model
    planted = [dated.anomaly_rows(dated.by_place(over_an_ocean, rng, x), [x]) for x in columns]
    assert (pd.concat(planted)["low"] > 1).sum() >= 6  # of 8


def test_the_anomaly_is_not_fooled_by_the_storms_own_wake(over_an_ocean):
    real, sample = dated.own_outcome(over_an_ocean), over_an_ocean
    assert (dated.anomaly_rows(real)["high"] < 1).sum() <= 1
    during = {f"anomaly_{x}": sample.values(x) - sample.values(f"mean_{x}") for x in dated.COLUMNS}
    fooled = dated.anomaly_rows(Outcomes(redrawn.with_columns(sample, **during), real.rise))
    assert (fooled["high"] < 1).sum() >= 5


def test_the_persisted_value_is_not_fooled_by_it_either(over_an_ocean):
    def low_ratios(sample):
        rows = [row_of(dated.own_outcome(sample), x, ONSET["adjust_for"]) for x in dated.COLUMNS]
        return sum(row["high"] < 1 for row in rows)

    at_the_fix = {f"persisted_{x}": over_an_ocean.values(x) for x in dated.COLUMNS}
    assert low_ratios(over_an_ocean) <= 1
    assert low_ratios(redrawn.with_columns(over_an_ocean, **at_the_fix)) >= 5  # of 8


def test_the_anomaly_test_says_when_it_cannot_be_made(outcomes, over_an_ocean):
    table = anomaly.anomaly_table(outcomes, ["blt_m", "speed_kt"], ONSET)
    assert set(table["predictor"]) == {"blt_m"} and set(table["note"]) == {anomaly.CLIMATOLOGY}
    recent = over_an_ocean.fixes["anomaly_blt_m"].where(over_an_ocean.fixes["season"] > 2016)
    short = dated.own_outcome(redrawn.with_columns(over_an_ocean, anomaly_blt_m=recent))
    assert "in 10 seasons" in dated.anomaly_rows(short, ["blt_m"])["note"].item()
