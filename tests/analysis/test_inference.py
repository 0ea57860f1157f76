import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import binomtest

from hurricane_tpt.analysis.evidence import markov_check, null
from hurricane_tpt.analysis.evidence.ri_probability import probability_table
from hurricane_tpt.analysis.paper import claims, conclusions, imminence, sensitivity
from hurricane_tpt.analysis.study.uncertainty import Bootstrap, share_interval
from hurricane_tpt.markov import simulate
from tests.analysis import calibration
from tests.analysis.simulated import DOMAIN, blt_section, plan, sections_of, simulated_tracks

REGION = {"lon": [-70, -50], "lat": [10, 20], "polygon": None}
RI = {"threshold_kt": 30, "inclusive": True, "window_hours": 24, "window": "centred"}


def test_the_null_keeps_distribution_and_persistence_but_not_the_link():
    section = blt_section(300, 0, blt_effect=8)
    twin = next(null.shifted_sections(section, "blt_m", 1, 0))
    bands = [s.band_of("blt_m", s.states) for s in (section, twin)]
    free = ~section.study.ri
    assert_array_equal(
        *(
            s.band_of("intensity_kt", s.states)[free & (bands[0] >= 0) & (bands[1] >= 0)]
            for s in (section, twin)
        )
    )
    assert abs(np.corrcoef(bands[0][free], bands[1][free])[0, 1]) < 0.1
    stay, onset = [], []
    for s, band in zip((section, twin), bands, strict=True):
        steps = s.steps[free[s.steps]]
        rapid = s.study.ri[steps + 1]
        stay.append((band[steps] == band[steps + 1])[~rapid].mean())
        onset.append(rapid[band[steps] == 3].mean() / rapid.mean())
    assert stay[1] == pytest.approx(stay[0], abs=0.01)
    assert onset[0] > 3 and onset[1] < 1.5
    assert_allclose(
        *(np.bincount(band[band >= 0]) / np.sum(band >= 0) for band in bands), atol=0.04
    )


def test_the_null_rejects_at_about_its_nominal_rate():
    p = pd.concat(bands for bands, _ in calibration.null_experiments(40, 80, 39))["p"]
    assert 0.1 < (p <= 0.2).mean() < 0.3 and (p <= 0.05).mean() < 0.1


def test_the_null_finds_a_planted_effect():
    for bands, trends in calibration.null_experiments(2, 300, 199, blt_effect=5):
        assert (
            bands["p_adjusted"].iloc[-1] < 0.05 and trends["observed"][0] > trends["null_high"][0]
        )


def test_intervals_cover_the_truth():
    rates = calibration.coverage(20, 200, 80)
    assert 0.89 < rates["C^AB of a class", "bootstrap"] < 0.995
    assert 0.89 < rates["C^AB of a box", "bootstrap"] < 0.995
    assert rates["one-step probability", "bootstrap"] > 0.93


@pytest.mark.parametrize("events", [0, 3, 60])
def test_for_independent_trials_the_interval_is_the_exact_binomial_one(events):
    outcome = np.arange(400) < events
    draws = Bootstrap(4000, 0).draws(lambda weights: weights @ outcome / 400, 400, ())
    found = share_interval(np.array(events / 400), draws, 400)
    assert_allclose(found, binomtest(events, 400).proportion_ci(), rtol=0.06)


def test_p_values_and_holm_by_hand():
    draws = np.tile(np.arange(1.0, 20), (3, 1)).T
    assert_allclose(null.p_values(np.array([0, 10, np.nan]), draws), [0.1, 1, np.nan])
    assert_allclose(
        null.holm(np.array([0.01, 0.04, np.nan, 0.03, 0.005])), [0.03, 0.06, np.nan, 0.06, 0.02]
    )


def test_on_markov_storms_the_plain_chance_is_the_observed_one():
    section = blt_section(4000, 0, persistence=0, frailty=0)
    table = probability_table(section, section.chain(), "intensity_kt", Bootstrap(10, 0)).query(
        "fixes > 5000"
    )
    assert_allclose(table["chain"], table["observed"], atol=0.012)
    assert (table["cdf"] > 1.5 * table["chain"]).all()


def test_chapman_kolmogorov_accepts_markov_storms_and_rejects_others():
    assert (
        np.mean(calibration.memory_p_values(10, 200, 100, persistence=0, frailty=0) > 0.05) >= 0.8
    )
    assert (calibration.memory_p_values(2, 1500, 100, frailty=1.5) < 0.05).all()
    section = blt_section(100, 0)
    table = markov_check.chapman_kolmogorov(section, section.chain(), Bootstrap(10, 0))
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
    table = markov_check.counted_paths(section, section.chain(), Bootstrap(1, 0)).query(
        "paths > 500"
    )
    assert len(table) > 30 and table["gap"].abs().max() < 0.04


def test_trend_is_a_weighted_least_squares_slope():
    section = blt_section(200, 0)
    chain = section.chain()
    day = imminence.band_cdfs(section, chain, "blt_m", 4)[:, -1]
    weight = np.sqrt(section.support(chain, "blt_m")["transitions"])
    assert conclusions.trend(section, chain, "blt_m") == pytest.approx(
        10 * np.polyfit([5, 15, 25, 45], day, 1, w=weight)[0]
    )


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [
        (1.1, 1.9, "agrees"),
        (0.5, 1.5, "inconclusive"),
        (0, 3, "inconclusive"),
        (2.1, 3, "differs"),
        (0, 0.9, "differs"),
        (np.nan, np.nan, "inconclusive"),
    ],
)
def test_the_rule(low, high, verdict):
    assert claims.verdict(low, high, 1, 2) == verdict


def test_verdicts_follow_the_data_and_only_the_papers_region_is_judged():
    found = {}
    for effect in (0.05, 8):
        tracks = simulated_tracks(1000, 0, blt_effect=effect)
        sections = sections_of(tracks)
        numbers = conclusions.Conclusions(sections, 5).table(Bootstrap(30, 0))
        trends = null.null_tables(sections, 30, 0)[1]
        table = claims.claims_table(numbers, trends, REGION, RI, False, "simulated", 300)
        found[effect] = table.set_index("claim")["verdict"]
        assert numbers["estimate"]["ri_share"] == pytest.approx(tracks["ri"].mean())
        assert numbers["estimate"]["median_speed"] == pytest.approx(
            tracks["speed_kt"].median(), abs=0.01
        )
    thick, thin = (
        "The RI fraction peaks over a thick barrier layer",
        "The thin barrier layer's lead exceeds the null's",
    )
    assert found[8][[thick, thin]].tolist() == ["agrees", "differs"]
    assert found[0.05][[thick, thin]].tolist() == ["differs", "agrees"]
    assert (
        table["note"].str.contains("calibrated").sum() == 4
        and not table["note"].str.contains("climatolog").any()
    )
    elsewhere = claims.claims_table(
        numbers, trends, {**REGION, "lat": [10, 21]}, RI, True, "simulated", 300
    )
    assert (
        set(elsewhere["verdict"]) == {"not judged"}
        and elsewhere["note"].str.contains("climatolog").any()
    )
    few = claims.claims_table(numbers, trends, REGION, RI, False, "simulated", 9)
    assert set(few["verdict"]) == {"inconclusive"}
    assert claims.is_paper_region({**REGION, "lon": [290, 310]})


def test_each_variant_moves_what_it_should():
    tracks = simulated_tracks(150, 0)
    tracks["lat"] = np.choose(tracks["storm_id"] % 3, [15, 19, 21])
    tracks["lon"] = np.where(tracks["step"] == 3, -71.0, -60.0)  # Hispaniola, at 19N
    plans = {name: plan(column) for column, name in conclusions.SECTIONS.items()}
    choices = {
        "ri": {**RI, "threshold_kt": 45},
        "region": REGION,
        "statuses": None,
        "over_water_only": False,
        "barrier_layer_m": 5,
    }
    table = sensitivity.sensitivity_table(tracks, DOMAIN, plans, choices, Bootstrap(2, 0))
    by = table.pivot(index="variant", columns="conclusion", values="estimate")
    moved = (by != by.loc["as configured"]) & by.notna()
    assert moved.drop("as configured").any(axis=1).all() and len(by) == 11
    assert moved.loc["barrier layer above 10 m"].sum() == 1
    assert (
        not moved.loc["boxes half as wide", "ri_share"]
        and moved.loc["boxes half as wide", "blt_trend"]
    )
    storms = table.groupby("variant")["storms"].first()
    assert storms[
        ["region 2 degrees smaller", "as configured", "region 2 degrees larger"]
    ].tolist() == [50, 100, 150]
