"""The pooled-onset null by hand, and every test's size and power on the real tracks."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from hurricane_tpt.analysis.core.section_chains import ChainStack, Counts
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.core.trends import trend
from hurricane_tpt.analysis.predictors import null
from hurricane_tpt.stats.bootstrap import Bootstrap
from tests.analysis import calibration, redrawn
from tests.analysis.simulated import blt_section

pytestmark = pytest.mark.xdist_group("real storms")
SETS, MOST_FALSE = 24, 4  # a test of size 5% rejects more of so many sets 0.6% of the time


def test_onset_is_pooled_within_class_and_the_rest_of_each_row_rescaled():
    # Two depressions' boxes, one of which always enters RI, and one tropical storm's box.
    rows = [[4, 3, 1, 2, 0], [0, 0, 0, 10, 0], [2, 0, 6, 0, 2], [1, 1, 1, 1, 0], [0] * 5]
    counts = np.array([rows], dtype=float)
    matrices = counts / np.maximum(counts.sum(axis=2, keepdims=True), 1)
    stack = ChainStack(blt_section(20, 0), np.array([0, 7, 1]), counts, matrices)
    depressions = [0.2, 0.15, 0.05, 0.6, 0]
    assert_allclose(null.pooled_onset(stack).matrices[0, :2], [depressions] * 2)
    assert_allclose(null.pooled_onset(stack).matrices[0, 2:], matrices[0, 2:])
    assert_allclose(null.pooled_onset(stack, False).matrices[0, 2], [0.12, 0, 0.36, 0.4, 0.12])


def experiments(draw):
    found = (
        calibration.p_values(draw(seed), ["blt_m"], Bootstrap(60, seed)) for seed in range(SETS)
    )
    table = pd.concat(found).query("test != 'null, one band'")
    return (table["p"] <= 0.05).groupby(table["test"]).sum()


@pytest.mark.parametrize("draw", [redrawn.flag, redrawn.wind])
def test_with_no_effect_every_test_keeps_its_size(draw):
    assert experiments(draw).max() <= MOST_FALSE


def test_a_null_that_lays_blt_along_other_storms_fails_that_check():
    name, plan = calibration.PLANS["blt_m"]
    rng, rejected = np.random.default_rng(0), 0

    def trend_of(sample):
        return trend(Counts(Section(name, sample, plan)).whole, "blt_m")[0]

    for seed in range(SETS):
        sample = redrawn.flag(seed).sample
        observed, known, blt = trend_of(sample), sample.having(["blt_m"]), sample.values("blt_m")
        for shift in rng.integers(100, known.sum() - 100, 39):
            moved = blt.copy()
            moved[known] = np.roll(blt[known], shift)
            if trend_of(redrawn.with_columns(sample, blt_m=moved)) <= observed:
                break
        else:  # beyond all 39: two-sided p = 0.05, in favour of a thin layer
            rejected += 1
        if rejected > MOST_FALSE:
            break
    assert rejected > MOST_FALSE


def test_only_the_fully_adjusted_model_withstands_confounding():
    rejected = experiments(redrawn.confounded)
    assert rejected["onset, fully adjusted"] <= MOST_FALSE < rejected["onset, given intensity"]


def test_a_doubled_onset_is_found():
    found = experiments(lambda seed: redrawn.flag(seed, doubled=True)) / SETS
    assert found["null, trend"] > 0.4 and found["onset, fully adjusted"] > 0.25


def test_the_nulls_range_and_p_value_tell_the_same_story():
    bands, trends = null.null_tables(redrawn.real_sample(), calibration.PLANS, Bootstrap(50, 0))
    for table in (bands.dropna(subset="p"), trends):
        inside = table["observed"].between(table["null_low"], table["null_high"])
        assert (inside == (table["p"] > 0.05)).all() and inside.any() and not inside.all()
    assert bands["note"][bands["p"].isna()].str.contains("too few").all()
