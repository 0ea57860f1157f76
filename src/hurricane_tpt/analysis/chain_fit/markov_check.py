"""Whether a section's boxes are as memoryless as its chain takes them to be."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.section_chains import Counts, StepTally
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.predictors.screening import FEWEST_STORMS
from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.markov import algebra
from hurricane_tpt.stats.bootstrap import Bootstrap, Tally
from hurricane_tpt.stats.intervals import Resampled, ratio
from hurricane_tpt.tracks.features import STEP_HOURS
from hurricane_tpt.variables import INTENSITY

LAGS = 8
PATH_STEPS = 12

Keys = dict[str, Sequence[object]]  # the columns that name the rows, and the values of each


def chapman_kolmogorov(section: Section, bootstrap: Bootstrap) -> pd.DataFrame:
    """Compare powers of the one-step matrix with counts over several steps.

    From the fixes of each class, the events are to be in the same class, and to be in RI, after
    n steps. The chain's chance is ``m P^n 1_event``, where m spreads the class's fixes over its
    boxes. A storm that ends or enters nirvana is lost, in the prediction as in the count, so the
    two agree at one step.

    Returns
    -------
    DataFrame
        A row for each ``event``, class (``source``) and time. ``gap`` is ``observed`` less
        ``chain``. ``p`` is for the section: the bootstrap chance of a standardised gap as large as
        the largest seen.
    """
    sample, names, counts = section.sample, section.axes[INTENSITY], Counts(section)
    cells, ri = counts.states[~counts.space.is_nirvana], counts.space.ri
    inside, size = np.isin(section.states, cells), len(cells)
    state, steps = np.searchsorted(cells, section.states), section.steps_within(inside)
    fixes = Tally(sample.storm[inside], sample.storms, state[inside], size)
    pairs = StepTally(sample.storm[steps], state[steps], state[steps + 1], sample.storms, size)
    in_class = section.band_of(INTENSITY, cells) == np.arange(len(names))[:, None]
    hits = _events_by_storm(section, inside)

    def both(weights: Floats) -> dict[str, Floats]:
        visits = fixes.totals(weights)
        P = algebra.transition_matrix(pairs.counts(weights), visits)
        later = algebra.distributions(P, in_class * visits[:, None, :], LAGS)[1:]
        events = np.stack([(later * in_class).sum(axis=-1), later[..., ri]], axis=2)
        starts = (visits @ in_class.T)[:, None, :, None]
        return {  # each of shape (resamples, events, classes, lags)
            "chain": ratio(np.moveaxis(events, 0, -1), starts),
            "observed": ratio(np.tensordot(weights, hits, 1), starts),
        }

    found = bootstrap.run(both, sample.storms, size**2, counts.title)
    keys: Keys = {"event": ["same class", "in RI"], "source": names, "hours": _hours(LAGS)}
    table = _comparison(section, keys, found, section.support(counts.states, INTENSITY)["storms"])
    table["storms"] = (hits > 0).sum(axis=0).ravel()
    tested = (table["storms"] >= FEWEST_STORMS) & (table["hours"] > STEP_HOURS)
    return table.assign(p=_largest_gap_p(found["observed"] - found["chain"], tested.to_numpy()))


def counted_paths(section: Section, bootstrap: Bootstrap) -> pd.DataFrame:
    """Compare the chain's C^AB for each class with the reactive paths found in the tracks.

    Returns
    -------
    DataFrame
        A row for each class (``source``) and time. ``observed`` is the share of the class's
        ``paths`` that arrive in that time, and ``gap`` is that less ``chain``.
    """
    sample, names, counts = section.sample, section.axes[INTENSITY], Counts(section)
    inside = np.isin(section.states, counts.states[~counts.space.is_nirvana])
    arrived = path_lengths(section, inside, PATH_STEPS)

    def both(weights: Floats) -> dict[str, Floats]:
        return {
            "chain": counts.stack(weights).band_cdfs(INTENSITY, PATH_STEPS),
            "observed": counted_cdfs(arrived, weights),
        }

    found = bootstrap.run(both, sample.storms, counts.entries, counts.title)
    keys: Keys = {"source": names, "hours": _hours(PATH_STEPS)}
    table = _comparison(section, keys, found, arrived.any(axis=2).sum(axis=0))
    return table.assign(paths=arrived.sum(axis=(0, 2)).astype(int).repeat(PATH_STEPS))


def path_lengths(section: Section, inside: Flags, steps: int) -> Floats:
    """Count each storm's reactive paths from each class that stay `inside`, by their length.

    The shape is (storms, classes, steps + 1); the last bin holds all that are longer.
    """
    sample, classes = section.sample, len(section.axes[INTENSITY])
    run, band = _runs(section, inside), section.band_of(INTENSITY, section.states)
    arrived = np.zeros((sample.storms, classes, steps + 1))
    for source in range(classes):
        stops = np.flatnonzero(inside & ((band == source) | sample.ri))
        start, end = stops[:-1], stops[1:]
        reactive = (run[start] == run[end]) & ~sample.ri[start] & sample.ri[end]
        start, length = start[reactive], (end - start)[reactive]
        np.add.at(arrived, (sample.storm[start], source, np.minimum(length - 1, steps)), 1)
    return arrived


def counted_cdfs(arrived: Floats, weights: Floats) -> Floats:
    """Return each resample's C^AB from `path_lengths`, shape (resamples, classes, steps)."""
    running = np.tensordot(weights, arrived, 1).cumsum(axis=2)
    return ratio(running[..., :-1], running[..., -1:])


def _events_by_storm(section: Section, inside: Flags) -> Floats:
    """Count being in the same class, and in RI, after each lag: (storms, 2, classes, lags)."""
    sample, run = section.sample, _runs(section, inside)
    band = section.band_of(INTENSITY, section.states)
    starts = np.flatnonzero(inside & (band >= 0))
    hits = np.zeros((sample.storms, 2, len(section.axes[INTENSITY]), LAGS))
    for lag in range(1, LAGS + 1):
        start = starts[starts + lag < len(run)]
        start = start[run[start + lag] == run[start]]
        for event, happened in enumerate(
            (band[start + lag] == band[start], sample.ri[start + lag])
        ):
            np.add.at(hits, (sample.storm[start], event, band[start], lag - 1), happened)
    return hits


def _largest_gap_p(gap: Resampled, tested: Flags) -> float:
    """Return the p-value of the largest |gap| / standard error, by the centred resamples."""
    if not tested.any():
        return np.nan
    seen = gap.estimate.ravel()[tested]
    noise = np.nan_to_num(gap.draws.reshape(len(gap.draws), -1)[:, tested] - seen)
    spread = np.maximum(noise.std(axis=0), 1e-9)
    exceeded = (np.abs(noise) / spread).max(axis=1) >= (np.abs(seen) / spread).max()
    return float((exceeded.sum() + 1) / (len(noise) + 1))


def _hours(steps: int) -> list[int]:
    return [STEP_HOURS * (step + 1) for step in range(steps)]


def _runs(section: Section, inside: Flags) -> Indices:
    """Give one number to each run of consecutive fixes that are all inside."""
    joined = np.zeros(len(inside), dtype=bool)
    joined[section.steps_within(inside) + 1] = True
    return np.cumsum(~joined)


def _comparison(
    section: Section,
    keys: Keys,
    found: Mapping[str, Resampled],
    storms: pd.Series | Indices,
) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([[section.name], *keys.values()], names=["section", *keys])
    observed, gap = found["observed"], found["observed"] - found["chain"]
    columns = {"chain": found["chain"].estimate, "observed": observed.estimate}
    columns["observed_low"], columns["observed_high"] = observed.share_interval(
        np.asarray(storms)[:, None]
    )
    columns["gap"] = gap.estimate
    columns["gap_low"], columns["gap_high"] = gap.interval()
    return pd.DataFrame({name: x.ravel() for name, x in columns.items()}, index).reset_index()
