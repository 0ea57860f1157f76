"""Life-cycle chains: each storm is born at its first fix, and dies after its last and nowhere else.

A fix that is in no box of a section and not in its RI state is no death. It is in one of three
more states, none of which looks ahead:

- ``not yet in``: the storm has been in no box, nor in RI, so far;
- ``away``: it has, and is outside the domain;
- ``unseen``: it has, and is in the domain, but the fix is missing, is not selected, lacks a value
  or lies beyond the boxes.

A chain may also remember *milestones*, such as that the storm has had RI. A milestone is never
undone, and a storm that has passed one is in another copy of the states from then on.

Every fix is entered once and left once. So the stationary distribution and the mean life are the
data's own, by construction, and with the milestone of RI so is the share of storms that have RI.
"""

from collections.abc import Mapping
from copy import copy
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.section_chains import ChainStack, StepTally
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.core.states import StateSpace
from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.markov import Chain, algebra, count_transitions
from hurricane_tpt.settings.types import plain_plan
from hurricane_tpt.tracks.features import STEP_HOURS
from hurricane_tpt.variables import variable

ELSEWHERE = NOT_YET_IN, AWAY, UNSEEN = ("not yet in", "away", "unseen")
CHANGE = "change_6h_kt"
CHANGE_EDGES = list(variable(CHANGE).boxes or ())
CLASSES_ALONE = "classes alone"


class LifeRows(NamedTuple):
    """A row for every six hours of every storm's life, missing fixes included.

    Attributes
    ----------
    fix : ndarray of int
        The fix at that time, or the one before if it is missing.
    elsewhere : ndarray of int
        Which of `ELSEWHERE` the storm is in, or -1 if it is inside the section.
    """

    fix: Indices
    elsewhere: Indices


class Steps(NamedTuple):
    """For each step, its storm and the states at its two ends."""

    storm: Indices
    before: Indices
    after: Indices


def timeline(sample: Sample, inside: Flags) -> LifeRows:
    """Follow each storm through its life, given the fixes that are in a box or in RI."""
    elsewhere = np.where(sample.in_domain, ELSEWHERE.index(UNSEEN), ELSEWHERE.index(AWAY))
    elsewhere[~so_far(sample, inside)] = ELSEWHERE.index(NOT_YET_IN)
    fix = np.repeat(np.arange(len(inside)), 1 + _missing_after(sample))
    is_missing = np.diff(fix, prepend=-1) == 0
    return LifeRows(fix, np.where(inside[fix] & ~is_missing, -1, elsewhere[fix]))


def life_steps(storm: Indices, state: Indices, nirvana: int) -> Steps:
    """Return the steps between the rows of a `LifeRows`, with each storm's birth and death."""
    is_first = np.diff(storm, prepend=-1) > 0
    following = np.where(np.roll(is_first, -1), nirvana, np.roll(state, -1))
    return Steps(
        np.concatenate([storm[is_first], storm]),
        np.concatenate([np.full(is_first.sum(), nirvana), state]),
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
    """Return the wind's change since the fix before, in kt; 0 without one, so no birth is lost."""
    return np.nan_to_num(sample.last_change).round(6)


def class_section(of: Section, memory: bool = False) -> Section:
    """Cut the fixes inside a section by class alone, or by class and the last 6 h change."""
    sample = copy(of.sample)
    sample.usable = is_inside(of)
    sample.fixes = sample.fixes.assign(**{CHANGE: last_change(sample)})
    plan = plain_plan({CHANGE: CHANGE_EDGES} if memory else {})
    return Section("classes and memory" if memory else CLASSES_ALONE, sample, plan)


def ri_milestone(section: Section) -> dict[str, Flags]:
    """Return the milestone of having had RI. Without it, a chain gives RI to too few storms."""
    return {"after RI": section.states == section.ri}


class LifeCycle:
    """The life-cycle chain of a section, for the data and for any resample of their storms.

    Parameters
    ----------
    section : Section
    milestones : mapping of str to ndarray of bool, shape (fixes,)
        Each one's name, and the fixes at which a storm passes it.

    Attributes
    ----------
    places : StateSpace
        Where a storm can be: all the section's boxes, RI, `ELSEWHERE` and nirvana.
    space : StateSpace
        The chain's states: RI, nirvana, and each other place with each set of milestones that some
        fix has there. RI is one state, since paths end there.
    place : ndarray of int, shape (states,)
        The place of each state.
    state_of_fix : ndarray of int, shape (fixes,)
    steps : Steps
    entries : int
        The size of one matrix.
    """

    def __init__(self, section: Section, milestones: Mapping[str, Flags]) -> None:
        self.section, sample = section, section.sample
        self.places = places = StateSpace(section.labels[section.space.boxes], ELSEWHERE)
        fix, elsewhere = timeline(sample, is_inside(section))
        place = np.where(elsewhere < 0, section.states[fix], places.ri + 1 + elsewhere)
        passed = [
            so_far(sample, flags)[fix] & (place != places.ri) for flags in milestones.values()
        ]

        # Two more rows, so that RI and nirvana are states even if they hold no fix.
        columns = [np.append(place, [places.ri, places.nirvana])]
        columns += [np.append(flags, [False, False]) for flags in passed]
        codes = np.ravel_multi_index(columns, (len(places), *[2] * len(passed)))
        _, example, state = np.unique(codes, return_index=True, return_inverse=True)
        self.place = columns[0][example]
        labels = [
            ", ".join([places.labels[at], *compress(milestones, has_passed)])
            for at, *has_passed in np.column_stack(columns)[example]
        ]
        ri = np.searchsorted(self.place, places.ri)
        self.space = StateSpace(labels[:ri], labels[ri + 1 : -1])
        self.entries = len(self.space) ** 2
        self.state_of_fix = state[np.searchsorted(fix, np.arange(len(sample.storm)))]
        self.steps = life_steps(sample.storm[fix], state[: len(fix)], self.space.nirvana)

    @property
    def boxes(self) -> Indices:
        """For each state that is a box, the section's number of it."""
        return self.place[self.space.boxes]

    def chain(self) -> Chain:
        """Return the chain of the data as they are. It leaves out RI if no fix is in it."""
        space = self.space
        counts = count_transitions(self.steps.before, self.steps.after, len(space))
        return Chain.from_counts(
            counts, labels=space.labels, nirvana=space.nirvana, life_cycle=True
        )

    def stack(self, counts: Floats) -> ChainStack:
        """Return the chains for C^AB, whose paths stay in the boxes: all else is their nirvana."""
        first_of_each = range(self.space.ri + 2)
        merged = np.add.reduceat(counts, first_of_each, axis=1)
        merged = np.add.reduceat(merged, first_of_each, axis=2)
        return ChainStack(self.section, self.boxes, merged, algebra.transition_matrix(merged))

    def storms_in_box(self) -> Indices:
        """Count the storms that visit each of the section's boxes."""
        section, storms = self.section, self.section.sample.storms
        visits = np.unique((section.states * storms + section.sample.storm)[section.known])
        return np.bincount(visits // storms, minlength=section.ri)[: section.ri]

    @cached_property
    def tally(self) -> StepTally:
        """The steps of each storm, from which any resample is counted."""
        return StepTally(*self.steps, self.section.sample.storms, len(self.space))
