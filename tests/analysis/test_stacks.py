"""The stacked chains against the library's, one resample at a time."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hurricane_tpt import InputError, single_source_cdfs
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.section_chains import Counts
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.core.trends import trend
from hurricane_tpt.stats import bootstrap
from hurricane_tpt.stats.bootstrap import Bootstrap, Means, Tally
from tests.analysis.simulated import DOMAIN, blt_section, plan, sections_of, simulated_tracks


@pytest.mark.parametrize("storms", [5, 40])
@pytest.mark.parametrize("edges", [[0, 15, 30, 99], [12, 20, 28], [0, 20, 41]])
@pytest.mark.parametrize("reinjection", ["data", "uniform", "stationary", "a list"])
def test_every_resample_is_the_librarys_chain(storms, edges, reinjection):
    sample = Sample(simulated_tracks(storms, 4, frailty=0, blt_effect=3), DOMAIN)
    section = Section("test", sample, plan("blt_m", boxes={"blt_m": edges}))
    rule = [section.chain().labels[1]] if reinjection == "a list" else reinjection
    section.plan["reinjection"] = rule
    weights = next(Bootstrap(12, 0).weights(storms, 12))
    stack, solved = Counts(section).stack(weights), 0
    by_class, by_box = stack.band_cdfs("intensity_kt", 5), stack.on_all_boxes(stack.box_cdfs(5))
    for number, each in enumerate(weights):
        try:
            chain = section.chain(each)
        except InputError:
            assert np.isnan(by_class[number]).all() and np.isnan(by_box[number]).all()
            continue
        cdfs = single_source_cdfs(chain.transition_matrix, chain.index("RI"), 5, chain.nirvana)
        assert_allclose(by_box[number], section.on_boxes(chain, cdfs), atol=1e-10)
        for band, cdf in enumerate(by_class[number]):
            source = section.band_of("intensity_kt", chain.cells) == band
            expected = chain.paths(source, "RI").time_cdf(5) if source.any() else np.nan
            assert_allclose(cdf, expected, atol=1e-10)
        solved += 1
    assert solved


def test_resamples_do_not_depend_on_how_many_are_taken_at_a_time():
    few, all_at_once = (np.vstack(list(Bootstrap(50, 3).weights(7, size))) for size in (3, 50))
    assert_array_equal(few, all_at_once)
    assert (few.sum(axis=1) == 7).all()


def test_memory_does_not_grow_with_resamples_times_states_squared():
    counts, peaks = Counts(blt_section(100, 0)), []
    for resamples in (500, 5000):
        tracemalloc.start()
        Bootstrap(resamples, 0).one(lambda w: trend(counts.stack(w), "blt_m"), 100, counts.entries)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


@pytest.mark.parametrize("dense_entries", [0, 10**6])
def test_tallies_and_means_equal_repeating_the_storms(monkeypatch, dense_entries):
    monkeypatch.setattr(bootstrap, "_DENSE_ENTRIES", dense_entries)
    rng = np.random.default_rng(0)
    (storm, kind), (x, y) = rng.integers(6, size=(2, 80)), rng.normal(size=(2, 80))
    weights = next(Bootstrap(1, 0).weights(6, 1))
    rows = np.repeat(np.arange(80), weights[0, storm].astype(int))
    totals = Tally(storm, 6, kind, 6, x).totals(weights)
    assert_allclose(totals[0], np.bincount(kind[rows], x[rows], 6))
    rows = rows[kind[rows] > 1]
    correlation = Means(storm, 6).correlation(x, y, kind > 1)(weights)
    assert correlation == pytest.approx(np.corrcoef(x[rows], y[rows])[0, 1])


def test_trends_are_weighted_least_squares_slopes():
    blt, _, speed = (Counts(x) for x in sections_of(simulated_tracks(200, 0)).values())
    day = blt.whole.band_cdfs("blt_m", 4)[0, :, -1]
    weight = np.sqrt(blt.section.support(blt.states, "blt_m")["transitions"])
    assert trend(blt.whole, "blt_m") == pytest.approx(
        np.polyfit([5, 15, 25, 45], day, 1, w=weight)[0]
    )

    stack = speed.whole
    band, group = (speed.section.band_of(name, stack.boxes) for name in speed.section.columns)
    design = np.column_stack([np.array([5, 12.5, 22.5])[band], group[:, None] == [3, 4, 5, 6]])
    weight = np.sqrt(stack.transitions[0]) * (group >= 3)
    fit = np.linalg.lstsq(design * weight[:, None], stack.box_cdfs(4)[0, :, -1] * weight)
    assert trend(stack, "speed_kt") == pytest.approx(fit[0][0])
