import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.meta_analysis import combine_effects
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.proportion import proportion_confint

from hurricane_tpt.stats.bootstrap import Bootstrap, Means
from hurricane_tpt.stats.heterogeneity import cochran_q
from hurricane_tpt.stats.intervals import Resampled, t_test
from hurricane_tpt.stats.multiple_tests import holm
from hurricane_tpt.stats.variance_components import between_groups


@pytest.mark.parametrize("events", [0, 3, 60, 400])
def test_for_independent_trials_the_interval_is_the_exact_binomial_one(events):
    outcome = np.arange(400) < events
    found = Bootstrap(4000, 0).one(lambda weights: weights @ outcome / 400, 400).share_interval(400)
    assert_allclose(found, stats.binomtest(events, 400).proportion_ci(), rtol=0.06)


def test_few_groups_widen_the_interval_as_korn_and_graubard_say():
    # A share of 0.2 with an error of 0.04 is worth 100 trials. Tables give t = 2.776 for 4 degrees.
    trials = 100 * (1.960 / 2.776) ** 2
    found = Resampled(np.array(0.2), np.array([0.16, 0.24])).share_interval(5)
    assert_allclose(found, proportion_confint(0.2 * trials, trials, method="beta"), rtol=1e-3)


def test_with_few_groups_the_interval_of_a_share_still_covers_it():
    rng, covered = np.random.default_rng(0), 0
    for events in rng.binomial(200, rng.beta(6, 14, size=(300, 6))):  # the true share is 0.3
        share = Bootstrap(200, 0).one(lambda weights, x=events: weights @ x / 1200, 6)
        low, high = share.share_interval(6)
        covered += low < 0.3 < high
    assert covered / 300 > 0.9


def test_for_a_mean_the_test_is_students():
    values = np.random.default_rng(0).normal(0.15, 1, 200)
    mean = Bootstrap(20_000, 0).one(lambda weights: weights @ values / 200, 200)
    expected = stats.ttest_1samp(values, 0)
    for low, high in (mean.test(200)[:2], mean.interval()):
        assert_allclose([low, high], expected.confidence_interval(), atol=0.004)
    assert mean.test(200).p == pytest.approx(expected.pvalue, rel=0.15)
    few = stats.ttest_1samp(values[:5], 0)
    found = t_test(values[:5].mean(), stats.sem(values[:5]), 5)
    assert_allclose(found, [*few.confidence_interval(), few.pvalue])


def test_a_number_that_most_resamples_lack_has_no_interval():
    draws = np.array([[0.1, 0.1], [0.3, 0.3], [np.nan, 0.2], [np.nan, np.nan], [np.nan, np.nan]])
    found = Resampled(np.array([0.2, 0.2]), draws)
    for ends in (found.interval(), found.share_interval(20), found.test(20)):
        assert np.isnan(ends).all(axis=0).tolist() == [True, False]


def test_a_difference_is_zero_where_only_rounding_parts_two_numbers_whatever_their_size():
    first, second = (Resampled(np.array(x), np.array([x])) for x in ([0.1 + 0.2, 3e-20], [0.3, 0]))
    assert (first - second).estimate.tolist() == (first - second).draws[0].tolist() == [0, 3e-20]


def test_holm_equals_statsmodels_and_passes_over_missing_values():
    p = np.random.default_rng(0).random(12) ** 3
    assert_allclose(holm([np.nan, *p]), [np.nan, *multipletests(p, method="holm")[1]])


def test_cochrans_q_equals_statsmodels_and_for_two_estimates_is_the_z_test():
    estimates, errors = np.array([0.1, 0.5, -0.2, 0.3]), np.array([0.1, 0.2, 0.15, 0.3])
    expected = combine_effects(estimates, errors**2)
    found = cochran_q(estimates, errors)
    assert_allclose(found, [expected.q, expected.test_homogeneity().pvalue, expected.i2])
    z = 0.4 / np.hypot(0.1, 0.2)
    assert cochran_q(estimates[:2], errors[:2]).p == pytest.approx(2 * stats.norm.sf(z))
    assert cochran_q(estimates, 10 * errors).i_squared == 0


def test_the_variance_between_unequal_groups_is_unbiased_and_its_test_is_scipys():
    rng, group = np.random.default_rng(0), np.repeat(np.arange(6), [1, 1, 2, 3, 5, 20])
    draws = rng.normal(0, 2, (3000, 6))[:, group] + rng.normal(0, 3, (3000, len(group)))
    assert np.mean([between_groups(x, group).variance for x in draws]) == pytest.approx(4, abs=0.25)
    expected = stats.f_oneway(*(draws[0][group == number] for number in range(6)))
    assert between_groups(draws[0], group).p == pytest.approx(expected.pvalue)
    assert between_groups(1.0 * group, group).p == 0


@pytest.mark.parametrize("unit", [1e-13, 1, 1e13])
def test_a_correlation_has_no_unit_and_a_constant_has_none(unit):
    x, y = np.random.default_rng(0).normal(size=(2, 60))
    group, every = np.arange(60) // 20, np.ones(60, dtype=bool)
    means, weights = Means(group, 3), np.array([[1.0, 1, 1], [0, 3, 0]])
    found = means.correlation(unit * x, y, every)(weights)
    assert_allclose(found, [np.corrcoef(x, y)[0, 1], np.corrcoef(x[20:40], y[20:40])[0, 1]])
    by_group = means.correlation(unit * x[group], y, every)(weights)
    assert np.isnan(by_group).tolist() == [False, True]
