"""Whether storms are as memoryless as the chain takes them to be."""

from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.paper.imminence import band_cdfs
from hurricane_tpt.analysis.study.fixes import Floats, Indices
from hurricane_tpt.analysis.study.sections import INTENSITY, Section
from hurricane_tpt.analysis.study.uncertainty import Bootstrap, interval, ratio, share_interval
from hurricane_tpt.markov import Chain, count_transitions
from hurricane_tpt.tracks.features import STEP_HOURS

LAGS = 8
PATH_STEPS = 12
FEWEST_STORMS = 10  # that a comparison needs, for its bootstrap spread to mean anything


def chapman_kolmogorov(section: Section, chain: Chain, bootstrap: Bootstrap) -> pd.DataFrame:
    """Compare powers of the one-step matrix with counts over several steps.

    From the fixes of each class, the events are to be in the same class, and to be in RI, after
    each lag. A storm that ends or enters nirvana is lost, in the prediction as in the count, so
    the two agree at one step. ``p`` is for the section: the bootstrap chance of a standardised
    gap as large as the largest seen.
    """
    study, names = section.study, section.axes[INTENSITY]
    cells = chain.cells[chain.cells != section.nirvana]
    state = np.where(np.isin(section.states, cells), np.searchsorted(cells, section.states), -1)
    band_of, run = section.band_of(INTENSITY, cells), _runs(section, state >= 0)
    rows = np.flatnonzero(state >= 0)
    steps = section.steps_within(state >= 0)
    in_band = band_of == np.arange(len(names))[:, None]

    starts = rows[band_of[state[rows]] >= 0]
    hits = np.zeros((study.storms, 2, len(names), LAGS))
    for lag in range(1, LAGS + 1):
        start = starts[starts + lag < len(run)]
        start = start[run[start + lag] == run[start]]
        first, last = band_of[state[start]], band_of[state[start + lag]]
        for event, happened in enumerate((last == first, last == -1)):
            np.add.at(hits, (study.storm[start], event, first, lag - 1), happened)

    def both(weights: Floats) -> Floats:
        visits = np.bincount(state[rows], weights[study.storm[rows]], minlength=len(cells))
        each = weights[study.storm[steps]]
        counts = count_transitions(state[steps], state[steps + 1], len(cells), each, sparse=False)
        leaky, mass = counts / np.maximum(visits, 1)[:, None], in_band * visits
        predicted = np.empty(hits.shape[1:])
        for lag in range(LAGS):
            mass = mass @ leaky
            predicted[:, :, lag] = (mass * in_band).sum(axis=1), mass @ (band_of == -1)
        return ratio(
            np.array([predicted, np.tensordot(weights, hits, 1)]), (in_band @ visits)[:, None]
        )

    keys = {"event": ["same class", "in RI"], "source": names, "hours": _hours(LAGS)}
    estimate = both(np.ones(study.storms))
    draws = bootstrap.draws(both, study.storms, estimate.shape)
    table = _comparison(section, keys, estimate, draws, section.support(chain, INTENSITY)["storms"])
    table["storms"] = (hits > 0).sum(axis=0).ravel()

    tested = ((table["storms"] >= FEWEST_STORMS) & (table["hours"] > STEP_HOURS)).to_numpy()
    gap = table["gap"].to_numpy()[tested]
    noise = np.nan_to_num((draws[:, 1] - draws[:, 0]).reshape(len(draws), -1)[:, tested] - gap)
    spread = np.maximum(noise.std(axis=0), 1e-9)
    exceeded = (np.abs(noise) / spread).max(axis=1, initial=0) >= (np.abs(gap) / spread).max(
        initial=0
    )
    return table.assign(p=(exceeded.sum() + 1) / (len(draws) + 1) if tested.any() else np.nan)


def counted_paths(section: Section, chain: Chain, bootstrap: Bootstrap) -> pd.DataFrame:
    """Compare the chain's C^AB for each class with the reactive paths found in the tracks."""
    study, names = section.study, section.axes[INTENSITY]
    inside = np.isin(section.states, chain.cells) & (section.states != section.nirvana)
    run, band = _runs(section, inside), section.band_of(INTENSITY, section.states)
    arrived = np.zeros((study.storms, len(names), PATH_STEPS + 1))  # the last bin holds the rest
    for source in range(len(names)):
        stops = np.flatnonzero(inside & ((band == source) | study.ri))
        start, end = stops[:-1], stops[1:]
        reactive = (run[start] == run[end]) & ~study.ri[start] & study.ri[end]
        start, length = start[reactive], (end - start)[reactive]
        np.add.at(arrived, (study.storm[start], source, np.minimum(length - 1, PATH_STEPS)), 1)

    def both(weights: Floats) -> Floats:
        running = np.tensordot(weights, arrived, 1).cumsum(axis=1)
        predicted = band_cdfs(section, section.chain(weights), INTENSITY, PATH_STEPS)
        return np.array([predicted, ratio(running[:, :-1], running[:, -1:])])

    estimate = both(np.ones(study.storms))
    draws = bootstrap.draws(both, study.storms, estimate.shape)
    keys = {"source": names, "hours": _hours(PATH_STEPS)}
    table = _comparison(section, keys, estimate, draws, arrived.any(axis=2).sum(axis=0))
    return table.assign(paths=arrived.sum(axis=(0, 2)).astype(int).repeat(PATH_STEPS))


def _hours(steps: int) -> list[int]:
    return [STEP_HOURS * (step + 1) for step in range(steps)]


def _runs(section: Section, inside: np.ndarray) -> Indices:
    """Give one number to each run of consecutive fixes that are all inside."""
    joined = np.zeros(len(inside), dtype=bool)
    joined[section.steps_within(inside) + 1] = True
    return np.cumsum(~joined)


def _comparison(
    section: Section, keys: dict[str, Any], estimate: Floats, draws: Floats, storms: Any
) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([[section.name], *keys.values()], names=["section", *keys])
    columns = {"chain": estimate[0], "observed": estimate[1]}
    columns["observed_low"], columns["observed_high"] = share_interval(
        estimate[1], draws[:, 1], np.asarray(storms)[:, None]
    )
    columns["gap"] = estimate[1] - estimate[0]
    columns["gap_low"], columns["gap_high"] = interval(draws[:, 1] - draws[:, 0])
    return pd.DataFrame({name: x.ravel() for name, x in columns.items()}, index).reset_index()
