"""Intervals, and the chain against the tracks, on simulated storms."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binomtest, ttest_1samp
from statsmodels.stats.multitest import multipletests

from hurricane_tpt.analysis.chain_fit import markov_check
from hurricane_tpt.analysis.chain_fit.ri_probability import probability_table
from hurricane_tpt.markov import simulate
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.stats.multiple_tests import holm
from tests.analysis import calibration
from tests.analysis.simulated import blt_section, sections_of, simulated_tracks


def test_intervals_cover_the_truth():
    rates = calibration.coverage(20, 200, 80)
    assert 0.89 < rates["C^AB of a class", "bootstrap"] < 0.995
    assert 0.89 < rates["C^AB of a box", "bootstrap"] < 0.995
    assert rates["one-step probability", "bootstrap"] > 0.93


@pytest.mark.parametrize("events", [0, 3, 60])
def test_for_independent_trials_the_interval_is_the_exact_binomial_one(events):
    outcome = np.arange(400) < events
    found = Bootstrap(4000, 0).one(lambda weights: weights @ outcome / 400, 400).share_interval(400)
    assert_allclose(found, binomtest(events, 400).proportion_ci(), rtol=0.06)


def test_for_a_mean_the_test_is_students():
    values = np.random.default_rng(0).normal(0.15, 1, 200)
    low, high, p = Bootstrap(20_000, 0).one(lambda weights: weights @ values / 200, 200).test(200)
    expected = ttest_1samp(values, 0)
    assert_allclose([low, high], expected.confidence_interval(), atol=0.003)
    assert p == pytest.approx(expected.pvalue, rel=0.15)


def test_holm_equals_statsmodels_and_passes_over_missing_values():
    p = np.random.default_rng(0).random(12) ** 3
    assert_allclose(holm([np.nan, *p]), [np.nan, *multipletests(p, method="holm")[1]])


def test_on_markov_storms_the_plain_chance_is_the_observed_one():
    section = blt_section(4000, 0, persistence=0, frailty=0)
    table = probability_table(section, "intensity_kt", Bootstrap(10, 0)).query("fixes > 5000")
    assert_allclose(table["chain"], table["observed"], atol=0.012)
    assert (table["cdf"] > 1.5 * table["chain"]).all()


def test_chapman_kolmogorov_accepts_markov_storms_and_rejects_others():
    assert (
        np.mean(calibration.memory_p_values(10, 200, 100, persistence=0, frailty=0) > 0.05) >= 0.8
    )
    assert (calibration.memory_p_values(2, 1500, 100, frailty=1.5) < 0.05).all()
    section = blt_section(100, 0)
    table = markov_check.chapman_kolmogorov(section, Bootstrap(10, 0))
    assert_allclose(table.query("hours == 6")["gap"].dropna(), 0, atol=1e-12)


def test_on_an_endless_markov_track_counted_paths_follow_the_chain():
    tracks = simulated_tracks(3000, 0, persistence=0, frailty=0)
    section = sections_of(tracks, ["blt_m"])["blt_m"]
    chain = section.chain()
    states = chain.cells[simulate(chain.transition_matrix, 0, 100_000, 0)]
    centres = np.vstack([np.minimum(section.partition.centres, 150), [[5, 50], [99, 50]]])[states]
    time = pd.Timestamp("2000") + pd.to_timedelta(6 * np.arange(len(states)), unit="h")
    endless = tracks.iloc[[0] * len(states)].assign(
        time=time, blt_m=centres[:, 0], intensity_kt=centres[:, 1], ri=states == section.ri
    )
    section = sections_of(endless, ["blt_m"])["blt_m"]
    table = markov_check.counted_paths(section, Bootstrap(1, 0)).query("paths > 500")
    assert len(table) > 30 and table["gap"].abs().max() < 0.04
