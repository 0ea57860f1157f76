"""Intervals, and the chain against the tracks, on simulated storms."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from hurricane_tpt.analysis.chain_fit import markov_check
from hurricane_tpt.analysis.chain_fit.ri_probability import probability_table
from hurricane_tpt.markov import simulate
from hurricane_tpt.stats.bootstrap import Bootstrap
from tests.analysis import calibration
from tests.analysis.simulated import blt_section, sections_of, simulated_tracks


def test_intervals_cover_the_truth():
    rates = calibration.coverage(20, 200, 80)
    assert 0.89 < rates["C^AB of a class", "bootstrap"] < 0.995
    assert 0.89 < rates["C^AB of a box", "bootstrap"] < 0.995
    assert rates["one-step probability", "bootstrap"] > 0.93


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
