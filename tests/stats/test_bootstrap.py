import logging

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hurricane_tpt.stats import bootstrap, intervals
from hurricane_tpt.stats.bootstrap import Bootstrap


def lines_of(monkeypatch, caplog, seconds_each):
    now = [0.0]
    for clock in ("monotonic", "process_time"):
        monkeypatch.setattr(bootstrap.time, clock, lambda: now[0])

    def slow(weights):
        now[0] += seconds_each * len(weights)
        return {"first": weights[:, 0]}

    with caplog.at_level(logging.INFO):
        Bootstrap(1000, 0).run(slow, 5, entries=100_000, what="Chain x")
    return caplog.messages


def test_long_resampling_says_so_at_its_start_and_shows_progress(monkeypatch, caplog):
    lines = lines_of(monkeypatch, caplog, 0.25)
    assert lines[0] == "Chain x: 1000 resamples will take about 4 min."
    assert lines[1] == "Chain x: 60/1000 resamples done, about 4 min left"
    assert lines[-1] == "Chain x: 1000/1000 resamples done"


def test_short_resampling_is_silent(monkeypatch, caplog):
    assert not lines_of(monkeypatch, caplog, 0.001)


@pytest.mark.parametrize("shape", [(), (0,), (7, 3)])
def test_summaries_in_blocks_are_those_of_the_whole(monkeypatch, shape):
    monkeypatch.setattr(intervals, "_BLOCK_ENTRIES", 30)
    draws = np.random.default_rng(0).normal(size=(40, *shape))
    draws[draws > 1] = np.nan
    found = intervals.Resampled(np.zeros(shape), draws)
    assert_allclose(found.variance, np.nanvar(draws, axis=0))
    assert_array_equal(found.defined, (draws <= 1).sum(axis=0), strict=True)
