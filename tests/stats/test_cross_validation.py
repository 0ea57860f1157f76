import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.dummy import DummyRegressor
from sklearn.metrics import brier_score_loss
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

from hurricane_tpt.stats import logistic
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.stats.cross_validation import Folds, brier_gain, brier_skill, gain


def test_skill_and_gain_are_those_of_scikit_learns_scores():
    rng = np.random.default_rng(0)
    year, chance = rng.integers(1990, 2000, 500), rng.random(500) ** 2
    outcome, worse = 1.0 * (rng.random(500) < chance), (chance + 0.5) / 2
    rate = cross_val_predict(
        DummyRegressor(), year[:, None], outcome, groups=year, cv=LeaveOneGroupOut()
    )
    good, bad = (
        1 - brier_score_loss(outcome, x) / brier_score_loss(outcome, rate) for x in (chance, worse)
    )
    folds, bootstrap = Folds.by(year), Bootstrap(200, 0)
    assert_allclose(folds.base_rate(outcome), rate)
    skill = brier_skill(folds, outcome, chance, bootstrap)
    assert skill.low < skill.value == pytest.approx(good) and skill.value < skill.high
    assert brier_gain(folds, outcome, chance, worse, bootstrap).value == pytest.approx(good - bad)
    assert brier_gain(folds, outcome, chance, chance, bootstrap) == (0, 0, 0)


def test_a_gain_over_equal_folds_has_students_interval_and_empty_folds_do_not_count():
    part = np.random.default_rng(0).normal(1, 1, 8)
    found = gain(np.append(part, [0] * 8), np.repeat([1.0, 0], 8), Bootstrap(20_000, 0))
    expected = stats.t.interval(0.95, 7, part.mean(), stats.sem(part, ddof=0))
    assert_allclose(found, [part.mean(), *expected], atol=0.01)


def test_scoring_needs_each_outcome_in_three_folds():
    folds = Folds.by([1, 1, 2, 2, 3, 3])
    assert folds.can_score(np.array([0.0, 1, 0, 1, 0, 1]))
    assert not folds.can_score(np.array([0.0, 1, 0, 1, 0, 0]))
    assert not folds.can_score(np.array([0.0, 1, 0, 1, 1, 1]))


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


@pytest.mark.parametrize(("seasons", "fits"), [(200, 200), (201, 10), (10_000, 10)])
def test_each_season_is_held_out_whole_and_once_in_few_fits(seasons, fits):
    season = np.repeat(np.arange(seasons), 3)
    held_out = np.array(list(Folds.by(season).held_out())).reshape(-1, seasons, 3)
    assert len(held_out) == fits
    assert (held_out.sum(axis=0) == 1).all()
    assert (held_out.all(axis=2) == held_out.any(axis=2)).all()
