import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LogisticRegression

from hurricane_tpt.analysis.core import track_table
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.predictors import skill
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.variables import labelled
from tests.analysis.simulated import DOMAIN

KNOWN = ["intensity_kt", "change_12h_kt", "lat", "day_of_year", "blt_m", "sst_c", "speed_kt"]
RI = {"threshold_kt": 30, "inclusive": True, "window_hours": 24, "window": "centred"}
CHOICE = {
    "region": {"lon": [-100, -40], "lat": [0, 40]},
    "statuses": None,
    "over_water_only": False,
}


def generated_cases(count=4000):
    """Independent fixes, whose outcome depends on intensity, latitude and BLT."""
    rng = np.random.default_rng(0)
    cases = pd.DataFrame(rng.normal(size=(count, len(KNOWN))), columns=KNOWN)
    chance = 1 / (1 + np.exp(2.5 - 0.7 * cases["intensity_kt"] - cases["blt_m"] - cases["lat"]))
    cases = cases.assign(storm_id=np.arange(count) // 20, season=np.arange(count) // 20 % 12)
    cases = cases.assign(lat=cases["lat"] + 20, lon=-60, selected=True, ri=False)
    cases = cases.assign(time=pd.Timestamp("2000"), proxy=cases["lat"] + cases["sst_c"] / 3)
    return Outcomes(Sample(cases, DOMAIN), 1.0 * (rng.random(count) < chance.to_numpy()))


def random_storm(seed):
    rng = np.random.default_rng(seed)
    ocean = ["blt_m", "sst_c", "prior_blt_m", "prior_sst_c"]
    storm = pd.DataFrame(rng.uniform(10, 30, (30, 5)), columns=["lat", *ocean])
    time = pd.date_range("2000", periods=30, freq="6h")
    fixed = {"storm_id": "a", "name": "", "season": 2000, "status": "", "time": time}
    return storm.assign(
        **fixed, lon=-30 - 2 * storm["lat"], intensity_kt=rng.integers(4, 30, 30) * 5.0
    )


def table_of(storm, **own):
    ocean = storm.filter(regex="blt|sst")
    fixes = storm.drop(columns=ocean.columns).assign(**own)
    return track_table.build_track_table(fixes, ocean, CHOICE, RI)


def outcomes_of(storm, **own):
    return Outcomes.of(Sample(table_of(storm, **own), DOMAIN), RI)


@pytest.mark.parametrize("now", [0, 2, 10, 24])
def test_no_later_fix_leaks_into_a_predictor(now):
    storm, other = random_storm(0), random_storm(1)
    changed = pd.concat([storm[: now + 1], other[now + 1 :]])
    changed[["blt_m", "sst_c"]] = other[["blt_m", "sst_c"]]  # interpolated, so they know the future
    before, after = (
        np.column_stack([x.covariate(name) for name in KNOWN])
        for x in map(outcomes_of, (storm, changed))
    )
    assert_array_equal(before[: now + 1], after[: now + 1])
    assert not np.array_equal(before[now + 1], after[now + 1])


def test_the_outcome_is_the_next_24_hours():
    storm = random_storm(0)
    rise = storm["intensity_kt"].shift(-4) - storm["intensity_kt"]
    assert_array_equal(outcomes_of(storm).rise, (1.0 * (rise >= 30)).where(rise.notna()))


def test_a_users_column_keeps_its_name_and_meaning():
    storm = random_storm(0)
    table = table_of(storm, sst_c=301.0)
    assert_array_equal(table["computed_prior_sst_c"], storm["prior_sst_c"])
    assert_array_equal(outcomes_of(storm, sst_c=301.0).covariate("sst_c"), 301)
    with pytest.warns(InputWarning, match="yours can be used as input_blt_m"):
        table = table_of(storm, blt_m=-1.0)
    assert (table["input_blt_m"] == -1).all() and table["blt_m"].equals(storm["blt_m"])


@pytest.mark.parametrize("wild", [1, 50])
def test_each_season_is_predicted_as_by_a_model_that_never_saw_it(wild):
    outcomes = generated_cases(1200)
    season, outcome = outcomes.sample.fixes["season"].to_numpy(), outcomes.rise
    columns = ["intensity_kt", "speed_kt", "blt_m"]
    outcomes.sample.fixes.loc[season == 3, columns] *= wild
    values = outcomes.sample.fixes[columns].to_numpy()
    found = skill.Hindcast(outcomes, outcomes.cases).forecast(columns)
    for test in (season == 3, season == 7):
        train = values[~test]
        scaled = (values.clip(train.min(axis=0), train.max(axis=0)) - train.mean(0)) / train.std(0)
        design = np.hstack([scaled, scaled**2])
        model = LogisticRegression(solver="newton-cholesky", tol=1e-12)
        model.fit(design[~test], outcome[~test])
        assert_allclose(found[test], model.predict_proba(design[test])[:, 1], atol=1e-7)


def test_only_a_planted_predictor_gains_once_latitude_is_known_and_its_model_is_reliable():
    columns = ["blt_m", "speed_kt", "proxy"]
    table, reliability = skill.skill_tables(generated_cases(), columns, Bootstrap(200, 0)).values()
    gains = table.pivot(index="base", columns="added", values="gain_low")[["BLT", "speed", "proxy"]]
    assert (gains > 0).to_numpy().tolist() == [[True, False, True]] * 2 + [[True, False, False]]
    full = reliability.query("base == 'intensity' and added == 'BLT' and cases > 200")
    error = np.sqrt(full["predicted"] * (1 - full["predicted"]) / full["cases"])
    assert len(full) > 4 and ((full["predicted"] - full["observed"]).abs() < 3 * error).all()


def test_one_predictors_gaps_cost_no_other_its_cases():
    outcomes = generated_cases(1200)
    outcomes.sample.fixes.loc[:199, "blt_m"] = np.nan
    table = skill.skill_tables(outcomes, ["blt_m", "speed_kt"], Bootstrap(10, 0))["table"]
    assert table["cases"].tolist() == [1200, 1000, 1200] * 3


def test_only_usable_fixes_with_an_outcome_are_scored_also_at_a_tracks_start():
    outcomes = generated_cases(1200)
    outcomes.rise[:100] = np.nan
    outcomes.sample.fixes.loc[50:299, "change_12h_kt"] = np.nan
    table = skill.skill_tables(outcomes, [], Bootstrap(10, 0))["table"]
    counts = table[["cases", "storms", "sample_storms", "events"]].to_numpy().tolist()
    assert counts == [[1100, 55, 55, outcomes.rise[100:].sum()]] * 3
    assert table["skill"].notna().all()


def test_two_predictors_of_one_label_stay_apart():
    with labelled({"proxy": {"name": "SST"}}):
        tables = skill.skill_tables(generated_cases(600), ["sst_c", "proxy"], Bootstrap(10, 0))
    for table in tables.values():
        assert list(table["added"].unique()) == ["nothing", "SST (sst_c)", "SST (proxy)"]


def test_too_few_seasons_give_missing_values():
    table, reliability = skill.skill_tables(
        generated_cases(40), ["blt_m"], Bootstrap(10, 0)
    ).values()
    assert table["skill"].isna().all() and reliability.empty and "3 seasons" in table["note"][0]
