import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.stats.meta_analysis import combine_effects

from hurricane_tpt import read_tracks
from hurricane_tpt.analysis.predictors import anomaly, by_basin, null, onset, rise_frequency, skill
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.basins import basin_of
from hurricane_tpt.settings import views
from hurricane_tpt.stats import logistic
from hurricane_tpt.stats.bootstrap import Bootstrap
from tests.analysis import calibration, dated, redrawn
from tests.analysis.redrawn import row_of

pytestmark = pytest.mark.xdist_group("real storms")
ONSET = redrawn.SETTINGS["onset"]
FULL = "wind + I(wind**2) + change + lat + I(lat**2) + day + I(day**2)"


@pytest.fixture(scope="module")
def outcomes():
    return Outcomes.of(redrawn.real_sample(), redrawn.RI)


@pytest.fixture(scope="module")
def plain(outcomes):
    """The cases again, by pandas alone."""
    fixes = outcomes.sample.fixes
    wind = fixes.groupby("storm_id")["intensity_kt"]
    table = fixes.assign(
        wind=fixes["intensity_kt"],
        ahead=-wind.diff(-4),
        change=wind.diff(2).fillna(wind.diff(1)).fillna(0),
        day=(fixes["time"].dt.day_of_year - 250) / 30,
        storm=fixes["storm_id"].factorize()[0],
    )
    table["rise"] = 1 * (table["ahead"] >= 30)
    table["rising"] = table.groupby("storm_id")["rise"].shift(fill_value=0) == 1
    return table[outcomes.sample.usable].dropna(subset=["ahead", "blt_m"])


def with_own(outcomes, values):
    return Outcomes(redrawn.with_columns(outcomes.sample, own=values), outcomes.rise)


@pytest.mark.parametrize(
    ("adjustment", "terms"),
    [("intensity", "wind + I(wind**2)"), ("full", FULL), ("full and sst_c", f"{FULL} + sst_c")],
)
def test_the_model_equals_statsmodels(outcomes, plain, adjustment, terms):
    cases = plain[~plain["rising"]]
    fit = smf.logit(f"rise ~ blt_m + {terms}", cases).fit(
        disp=0, cov_type="cluster", cov_kwds={"groups": cases["storm"]}, use_t=True
    )
    tables = (make(outcomes, ["blt_m"], ONSET) for make in (onset.onset_table, onset.given_table))
    row = pd.concat(tables).set_index("adjustment").loc[adjustment]
    expected = np.exp(10 * np.array([fit.params["blt_m"], *fit.conf_int().loc["blt_m"]]))
    assert_allclose(row[["odds_ratio", "low", "high"]].astype(float), expected, rtol=1e-6)
    assert_allclose(
        [row["p"], row["log_error"]], [fit.pvalues["blt_m"], 10 * fit.bse["blt_m"]], 1e-6
    )
    assert (row["onsets"], row["cases"]) == (cases["rise"].sum(), len(cases))
    power = stats.norm.sf(1.96 - np.log(row["detectable"]) / row["log_error"])
    assert power == pytest.approx(0.8, abs=0.01)


def test_the_jackknife_is_that_of_refitting_without_each_cluster():
    rng = np.random.default_rng(0)
    cluster = np.repeat(np.arange(12), rng.integers(100, 900, 12))
    x = rng.normal(size=12)[cluster] + rng.normal(size=len(cluster))
    y = 1.0 * (rng.random(len(x)) < logistic.probability(0.3 * rng.normal(size=12)[cluster] - 1))
    design = np.column_stack([np.ones(len(x)), x])
    fit = logistic.fit(design, y, cluster, jackknife=True)
    refits = [logistic.maximise(design[cluster != k], y[cluster != k]) for k in range(12)]
    expected = np.sqrt(11 / 12 * np.sum((refits - fit.coefficients) ** 2, axis=0))
    assert_allclose(fit.errors, expected, rtol=0.03)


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
    day = (sample.values("day_of_year") - 182) % 365
    south = Outcomes(
        redrawn.with_columns(sample, lat=-sample.values("lat"), day_of_year=day), outcomes.rise
    )
    vars(south.sample)["basin"] = sample.basin
    mirrored, real = (row_of(x, "blt_m", ONSET["adjust_for"]) for x in (south, outcomes))
    assert mirrored["odds_ratio"] == pytest.approx(real["odds_ratio"], rel=0.01)


def test_the_plain_chance_is_a_count_and_its_trend_a_regression(outcomes, plain):
    plans = {"blt_m": calibration.PLANS["blt_m"]}
    bands, trends = rise_frequency.chance_tables(outcomes, plans, Bootstrap(2000, 0))
    row = bands.set_index("source").loc["10 to 20"]
    inside = plain["blt_m"].between(10, 20, "left")
    of_class = plain.groupby("intensity_class")["rise"].transform("mean")
    assert_allclose(
        [row["chance"], row["expected"]], [plain["rise"][inside].mean(), of_class[inside].mean()]
    )
    medians = plain.groupby(plain["blt_m"].clip(0, 50) // 10)["blt_m"].transform("median")
    fit = smf.ols("rise ~ blt_m + C(intensity_class)", plain.assign(blt_m=medians)).fit(
        cov_type="cluster", cov_kwds={"groups": plain["storm"]}
    )
    assert trends["slope"].item() == pytest.approx(10 * fit.params["blt_m"])
    assert_allclose(trends[["low", "high"]].iloc[0], 10 * fit.conf_int().loc["blt_m"], atol=0.001)


def test_basins_get_their_own_ratios_and_the_pool_is_not_fooled_by_their_rates(outcomes):
    sample = outcomes.sample
    pacific = sample.storm % 2 == 1
    own = noise(outcomes) + 3 * pacific
    sample = redrawn.with_columns(sample, own=own, lon=sample.values("lon") - 170 * pacific)
    differ = {}
    for effect in (0, 0.7):
        rate = 0.02 * np.exp(pacific + effect * noise(outcomes) * np.where(pacific, 1, -1))
        drawn = redrawn.flags_from(sample, rate, np.random.default_rng(1))
        table = by_basin.basin_tables(drawn, ["own"], ONSET)["table"]
        full = table.query("adjustment == 'full'").set_index("basin")
        differ[effect] = by_basin.differences(table).set_index("adjustment").loc["full"]
        if not effect:
            assert full["low"]["all"] < 1 < full["high"]["all"]
    assert full["high"]["NA"] < 1 < full["low"]["WP"]
    assert differ[0]["p"] > 0.05 and differ[0.7]["p"] < 1e-6
    each = full.drop("all").dropna(subset="p")
    expected = combine_effects(
        np.log(each["odds_ratio"]).to_numpy(), each["log_error"].to_numpy() ** 2
    )
    assert_allclose([differ[0.7]["q"], differ[0.7]["i_squared"]], [expected.q, expected.i2])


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


def test_the_anomaly_test_says_when_it_cannot_be_made(outcomes, over_an_ocean):
    table = anomaly.anomaly_table(outcomes, ["blt_m", "speed_kt"], ONSET)
    assert set(table["predictor"]) == {"blt_m"} and set(table["note"]) == {anomaly.CLIMATOLOGY}
    recent = over_an_ocean.fixes["anomaly_blt_m"].where(over_an_ocean.fixes["season"] > 2016)
    short = dated.own_outcome(redrawn.with_columns(over_an_ocean, anomaly_blt_m=recent))
    assert "in 10 seasons" in dated.anomaly_rows(short, ["blt_m"])["note"].item()
