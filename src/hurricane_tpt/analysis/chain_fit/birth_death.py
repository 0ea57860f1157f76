"""Chains in which each storm is born at its first fix and dies after its last, and nowhere else.

A fix that is in no box of a section and not in its RI state is no death. It is in one of three
more states, none of which looks ahead:

- ``not yet in``: the storm has been in no box, nor in RI, so far;
- ``away``: it has, and is outside the domain;
- ``unseen``: it has, and is in the domain, but the fix is missing, is not selected, lacks a value
  or lies beyond the boxes.

A storm that has had RI is in a second copy of the states from then on. Without that, the chain
gives the right number of entries into RI to too few storms.

Every fix is entered once and left once. So the stationary distribution, the mean life and the share
of storms that have RI are the data's own, by construction.
"""

from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hurricane_tpt.analysis.core import section_chains
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.markov import Chain, count_transitions
from hurricane_tpt.settings.types import plain_plan
from hurricane_tpt.stats.bootstrap import Tally
from hurricane_tpt.tracks.features import STEP_HOURS
from hurricane_tpt.variables import variable

ELSEWHERE = ("not yet in", "away", "away, after RI", "unseen", "unseen, after RI")
BOXES, RI, NIRVANA = slice(-7), -7, -1  # the states: boxes, RI, `ELSEWHERE` and nirvana
CHANGE = "change_6h_kt"
CHANGE_EDGES = list(variable(CHANGE).boxes or ())
CLASSES_ALONE = "classes alone"


class Steps(NamedTuple):
    """For each step, its storm and the states at its two ends."""

    storm: Indices
    before: Indices
    after: Indices


def life_steps(sample: Sample, state: Indices, states: int, had_ri: Flags) -> Steps:
    """Return every step of every storm, its birth and its death included.

    `state` is below `states` for each fix, and -1 for one that is in none of them. `ELSEWHERE`
    and nirvana get the numbers that follow.
    """
    not_yet_in, nirvana = states, states + len(ELSEWHERE)
    away, unseen = (states + ELSEWHERE.index(name) + had_ri for name in ("away", "unseen"))
    elsewhere = np.where(sample.in_domain, unseen, away)
    elsewhere[~so_far(sample, state >= 0)] = not_yet_in

    # A missing fix is counted as if it lay where the one before did.
    fix = np.repeat(np.arange(len(state)), 1 + _missing_after(sample))
    is_missing = np.diff(fix, prepend=-1) == 0
    storm, state = sample.storm[fix], state[fix]
    state = np.where(is_missing | (state < 0), elsewhere[fix], state)

    is_first = np.diff(storm, prepend=-1) > 0
    following = np.where(np.roll(is_first, -1), nirvana, np.roll(state, -1))
    return Steps(
        np.concatenate([storm[is_first], storm]),
        np.concatenate([np.full(sample.storms, nirvana), state]),
        np.concatenate([state[is_first], following]),
    )


def so_far(sample: Sample, flags: Flags) -> Flags:
    """Flag each fix that is flagged, or that comes after one of its storm that is."""
    count = np.cumsum(flags)
    first_fix = np.searchsorted(sample.storm, sample.storm)
    return np.asarray(count > (count - flags)[first_fix])


def _missing_after(sample: Sample) -> Indices:
    """Count the six-hourly fixes that a track lacks after each of its own."""
    steps = np.diff(sample.fixes["time"].to_numpy()) // np.timedelta64(STEP_HOURS, "h")
    broken = (np.diff(sample.storm) == 0) & (np.diff(sample.stretch) > 0)
    return np.append(np.where(broken, np.maximum(steps - 1, 1), 0), 0)


def is_inside(section: Section) -> Flags:
    """Flag the fixes in a box of a section or in its RI state."""
    return np.asarray(section.known & (section.states != section.nirvana))


def last_change(sample: Sample) -> Floats:
    """Return the change of the wind since the fix before; 0 without one, so no birth is lost."""
    return np.nan_to_num(sample.last_change).round(6)


def class_section(of: Section, memory: bool = False) -> Section:
    """Cut the fixes inside a section by class alone, or by class and the last 6 h change."""
    sample = copy(of.sample)
    sample.usable = is_inside(of)
    sample.fixes = sample.fixes.assign(**{CHANGE: last_change(sample)})
    plan = plain_plan({CHANGE: CHANGE_EDGES} if memory else {})
    return Section("classes and memory" if memory else CLASSES_ALONE, sample, plan)


class Lives:
    """The whole lives of a section's storms, counted once for each storm.

    Parameters
    ----------
    section : Section
    remembers_ri : bool
        Whether there is the second copy of the states.

    Attributes
    ----------
    boxes : ndarray of int
        For each state that is a box, the section's number of it. Those after RI come second.
    labels : list of str
        The states: those boxes, RI, `ELSEWHERE` and nirvana.
    steps : Steps
    """

    def __init__(self, section: Section, remembers_ri: bool = True) -> None:
        self.section, in_ri = section, section.states == section.ri
        had_ri = so_far(section.sample, in_ri) & remembers_ri
        in_box = is_inside(section) & ~in_ri
        held, box = np.unique((had_ri * section.ri + section.states)[in_box], return_inverse=True)
        is_second, self.boxes = np.divmod(held, section.ri)
        self.labels = [
            section.labels[number] + (", after RI" if second else "")
            for number, second in zip(self.boxes, is_second, strict=True)
        ] + ["RI", *ELSEWHERE, "nirvana"]
        self.entries = len(self.labels) ** 2
        state = np.where(in_ri, len(held), -1)
        state[in_box] = box
        self.steps = life_steps(section.sample, state, len(held) + 1, had_ri)

    def chain(self) -> Chain:
        """Return the chain of the data as they are. It leaves out the states that hold no fix."""
        size = len(self.labels)
        counts = count_transitions(self.steps.before, self.steps.after, size)
        return Chain.from_counts(counts, labels=self.labels, nirvana=size - 1, life_cycle=True)

    def counts(self, weights: Floats) -> Floats:
        """Count the steps of each resample, shape (resamples, states, states)."""
        places, tally = self._tally
        counts = np.zeros((len(weights), self.entries))
        counts[:, places] = tally.totals(weights)
        return counts.reshape(len(weights), len(self.labels), -1)

    def stack(self, counts: Floats) -> section_chains.ChainStack:
        """Return the chains for C^AB, whose paths stay in the boxes: all else is their nirvana."""
        kept = len(self.boxes) + 1
        merged = np.add.reduceat(counts, range(kept + 1), axis=1)
        merged = np.add.reduceat(merged, range(kept + 1), axis=2)
        return section_chains.ChainStack(self.section, self.boxes, merged, matrices(merged))

    def storms_in_box(self) -> Indices:
        """Count the storms that visit each of the section's boxes."""
        section, storms = self.section, self.section.sample.storms
        visits = np.unique((section.states * storms + section.sample.storm)[section.known])
        return np.bincount(visits // storms, minlength=section.ri)[: section.ri]

    @cached_property
    def _tally(self) -> tuple[Indices, Tally]:
        storm, before, after = self.steps
        places, kind = np.unique(before * len(self.labels) + after, return_inverse=True)
        return places, Tally(storm, self.section.sample.storms, kind, len(places))


def matrices(counts: Floats) -> Floats:
    """Divide each row by its sum. A state that a resample lacks keeps a row of zeros."""
    return np.asarray(counts / np.maximum(counts.sum(axis=2, keepdims=True), 1))


def chance_of_ri(P: Floats, steps: int | None = None) -> Floats:
    """Return, for each chain and state, the chance of RI before death, or within some steps too.

    From nirvana it is the chance for a storm about to be born.
    """
    into_ri, goes_on = P[:, :, RI, None], np.ones((P.shape[1], 1))
    goes_on[[RI, NIRVANA]] = 0
    if steps is None:
        chance = np.linalg.solve(np.eye(P.shape[1]) - P * goes_on.T, into_ri)
        return np.clip(chance[..., 0], 0, 1)
    chance = into_ri
    for _ in range(steps - 1):
        chance = into_ri + P @ (goes_on * chance)
    return chance[..., 0]


def mean_life(P: Floats) -> Floats:
    """Return each chain's mean number of fixes from birth to death."""
    alive = P[:, :NIRVANA, :NIRVANA]
    to_live = np.linalg.solve(np.eye(alive.shape[1]) - alive, np.ones((*alive.shape[:2], 1)))
    return np.asarray((P[:, NIRVANA, :NIRVANA] * to_live[..., 0]).sum(axis=1))
