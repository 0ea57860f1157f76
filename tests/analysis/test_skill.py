import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import minimize

from hurricane_tpt.analysis.evidence import skill
from hurricane_tpt.analysis.study import track_table
from hurricane_tpt.analysis.study.fixes import Study
from hurricane_tpt.analysis.study.resampling import Bootstrap
from tests.analysis.simulated import DOMAIN

COLUMNS = ["intensity", "change", "BLT", "ILD", "speed"]
CHOICE = {
    "region": {"lon": [-100, -40], "lat": [0, 40]},
    "statuses": None,
    "over_water_only": False,
}


def generated_cases(effect, count=4000):
    rng = np.random.default_rng(0)
    cases = pd.DataFrame(rng.normal(size=(count, 5)), columns=COLUMNS)
    chance = 1 / (1 + np.exp(2.5 - 0.7 * cases["intensity"] - effect * cases["BLT"]))
    return cases.assign(season=np.arange(count) % 12, outcome=1.0 * (rng.random(count) < chance))


def random_storm(seed):
    rng = np.random.default_rng(seed)
    ocean = ["blt_m", "ild_m", "mld_m", "sss", "prior_blt_m", "prior_ild_m"]
    storm = pd.DataFrame(rng.uniform(10, 30, (30, 7)), columns=["lat", *ocean])
    time = pd.date_range("2000", periods=30, freq="6h")
    fixed = {"storm_id": "a", "name": "", "season": 2000, "status": "", "time": time}
    return storm.assign(
        **fixed, lon=-30 - 2 * storm["lat"], intensity_kt=rng.integers(4, 30, 30) * 5.0
    )


def cases_of(storm):
    ocean = storm.filter(regex="_m$|sss")
    table = track_table.build_track_table(storm.drop(columns=ocean.columns), ocean, CHOICE, {})
    return skill.hindcast_cases(Study(table, DOMAIN), 30, True, 24)


@pytest.mark.parametrize("now", [2, 10, 24])
def test_no_later_fix_leaks_into_a_predictor(now):
    storm, other = random_storm(0), random_storm(1)
    changed = pd.concat([storm[: now + 1], other[now + 1 :]])
    changed[["blt_m", "ild_m"]] = other[["blt_m", "ild_m"]]  # interpolated, so they know the future
    before, after = cases_of(storm), cases_of(changed)
    pd.testing.assert_frame_equal(before.loc[:now, COLUMNS], after.loc[:now, COLUMNS])
    assert not before[COLUMNS].equals(after[COLUMNS])


def test_the_outcome_is_the_next_24_hours():
    storm = random_storm(0)
    rise = storm["intensity_kt"].shift(-4) - storm["intensity_kt"]
    assert_array_equal(cases_of(storm)["outcome"], (rise >= 30)[2:26])


@pytest.mark.parametrize("columns", [[], COLUMNS])
def test_no_held_out_season_leaks_into_its_own_prediction(columns):
    cases = generated_cases(1)
    season, watched = cases["season"] == 3, 3
    changed = cases.copy()
    changed.loc[season, "outcome"] = 1 - cases["outcome"]
    changed.loc[season & (cases.index != watched), COLUMNS] *= 50
    before, after = skill.held_out(cases, columns), skill.held_out(changed, columns)
    assert before[watched] == after[watched]
    assert (before[~season] != after[~season]).all()


def test_the_fit_agrees_with_a_general_optimiser():
    cases = generated_cases(1, 500)
    design, y = np.column_stack([np.ones(500), cases[COLUMNS]]), cases["outcome"].to_numpy()

    def loss(beta):
        p = 1 / (1 + np.exp(-design @ beta))
        return -np.sum(y * np.log(p) + (1 - y) * np.log(1 - p)) + beta[1:] @ beta[1:] / 2

    assert_allclose(skill.fit_logistic(design, y), minimize(loss, np.zeros(6)).x, atol=1e-4)


def test_only_a_planted_predictor_gains_and_its_model_is_reliable():
    table, reliability = skill.skill_tables(generated_cases(1), Bootstrap(200, 0))
    gains = table.query("base == 'intensity'").set_index("added")
    assert (
        gains.loc["BLT", "gain_low"] > 0.05 and (gains.loc[["ILD", "speed"], "gain_low"] < 0).all()
    )
    full = reliability.query("base == 'intensity' and added == 'BLT' and cases > 200")
    error = np.sqrt(full["predicted"] * (1 - full["predicted"]) / full["cases"])
    assert len(full) > 4 and ((full["predicted"] - full["observed"]).abs() < 3 * error).all()


def test_too_few_seasons_give_missing_values():
    table, reliability = skill.skill_tables(
        generated_cases(1).query("season < 2"), Bootstrap(10, 0)
    )
    assert table["skill"].isna().all() and reliability.empty
