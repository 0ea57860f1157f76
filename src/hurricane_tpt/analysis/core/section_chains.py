"""The chains of one section for many resamples of its storms, counted and solved together.

This module knows which state is which box. The algebra is that of `hurricane_tpt.markov`.
"""

import contextlib
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.core.states import StateSpace
from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.errors import InputError
from hurricane_tpt.markov import Chain, count_transitions, stacks
from hurricane_tpt.stats.bootstrap import Tally


@dataclass(frozen=True)
class ChainStack:
    """Chains on the same states. A state that is not in one of them has a row and column of zeros.

    Attributes
    ----------
    section : Section
    boxes : ndarray of int
        The section's number of each box. The states are these, RI and nirvana.
    counts, matrices : ndarray, shape (chains, states, states)
        The steps counted, and the transition matrices.
    """

    section: Section
    boxes: Indices
    counts: Floats
    matrices: Floats

    @classmethod
    def of(cls, section: Section, chain: Chain) -> Self:
        """Return a stack that holds one chain."""
        closed = (0, 0 if chain.nirvana else 1)
        counts, matrix = (np.pad(x, closed)[None] for x in (chain.counts, chain.transition_matrix))
        return cls(section, chain.cells[chain.cells < section.ri], counts, matrix)

    @cached_property
    def space(self) -> StateSpace:
        """The states of the chains."""
        return self.section.space_of(self.boxes)

    @cached_property
    def transitions(self) -> Floats:
        """The steps counted out of each box, shape (chains, boxes)."""
        return np.asarray(self.counts[:, self.space.boxes].sum(axis=2))

    @property
    def onsets(self) -> Floats:
        """The steps counted from each box into RI, shape (chains, boxes)."""
        return self.counts[:, self.space.boxes, self.space.ri]

    def membership(self, column: str) -> Floats:
        """Return 1 where a band of a column holds a box, shape (bands, boxes)."""
        bands = np.arange(len(self.section.axes[column]))
        return 1.0 * (self.section.band_of(column, self.boxes) == bands[:, None])

    def on_all_boxes(self, values: Floats) -> Floats:
        """Lay values of shape (chains, boxes, ...) on all boxes, with NaN for the others."""
        spread = np.full((len(values), self.section.partition.size, *values.shape[2:]), np.nan)
        spread[:, self.boxes] = values
        return spread

    def band_cdfs(self, column: str, steps: int) -> Floats:
        """Return C^AB to RI from each band of a column, after 1, 2, ... `steps` steps of 6 h.

        The source is all the band's boxes, weighted by the stationary distribution, and paths avoid
        nirvana. The shape is (chains, bands, steps). A band with no path to RI has NaN.
        """
        held, band = np.unique(self.section.band_of(column, self.boxes), return_inverse=True)
        cdfs = np.full((len(self.matrices), len(self.section.axes[column]), steps), np.nan)
        cdfs[:, held] = self._to_ri.set_cdfs(band == np.arange(len(held))[:, None], steps)
        return cdfs

    def box_cdfs(self, steps: int) -> Floats:
        """Return the same with each box as the source; shape (chains, boxes, steps)."""
        return self._to_ri.state_cdfs(steps)

    @cached_property
    def _to_ri(self) -> stacks.ManySources:
        return stacks.ManySources(self.matrices, self.space.is_ri, self.space.is_nirvana)


class StepTally:
    """The steps between some states, counted once for each storm, so that resamples are sums.

    Parameters
    ----------
    storm, before, after : ndarray of int, shape (steps,)
        Each step's storm, and the states at its two ends.
    storms, states : int
        How many there are of each.
    """

    def __init__(
        self, storm: Indices, before: Indices, after: Indices, storms: int, states: int
    ) -> None:
        self._states = states
        self._entries, entry = np.unique(before * states + after, return_inverse=True)
        self._tally = Tally(storm, storms, entry, len(self._entries))

    def counts(self, weights: Floats) -> Floats:
        """Count the steps of each resample, shape (resamples, states, states)."""
        counts = np.zeros((len(weights), self._states**2))
        counts[:, self._entries] = self._tally.totals(weights)
        return counts.reshape(len(weights), self._states, self._states)

    def side_by_side(self, weights: Floats) -> stacks.Matrix:
        """Count the same as one sparse matrix, which is quicker for chains of many states."""
        before, after = np.divmod(self._entries, self._states)
        return stacks.side_by_side(self._tally.totals(weights), before, after, self._states)


class Counts:
    """The steps of a section, from which the chain of any resample of its storms is made.

    Attributes
    ----------
    section : Section
    states : ndarray of int
        The section's numbers of the states of every stack: the boxes of the data's own chain, RI
        and nirvana. A resample can only lose steps, so it has no other box.
    space : StateSpace
        The same states, numbered as in a stack.
    entries : int
        The size of one matrix, or the number of all the section's boxes if that is larger.
    title : str
        What lines of progress call these chains.
    """

    def __init__(self, section: Section) -> None:
        self.section = section
        before, after = section.states[section.steps], section.states[section.steps + 1]
        ends = [section.ri, section.nirvana]
        seen = np.union1d(np.concatenate([before, after]), ends)
        row, column = (np.searchsorted(seen, x) for x in (before, after))
        steps = count_transitions(row, column, len(seen), sparse=False)
        self.states = np.union1d(seen[_connected(steps, self._space_of(seen))], ends)
        self.space = self._space_of(self.states)
        self.entries = max(len(self.states) ** 2, section.partition.size)
        self.title = f"Chain {section.name}, of {len(self.boxes):,} boxes"

        counted = np.isin(before, self.states) & np.isin(after, self.states)
        counted &= (before != section.nirvana) | (after != section.nirvana)
        row, column = (np.searchsorted(self.states, x[counted]) for x in (before, after))
        storm = section.sample.storm[section.steps[counted]]
        self._steps = StepTally(storm, row, column, section.sample.storms, len(self.states))

    @property
    def boxes(self) -> Indices:
        """The section's numbers of the boxes among `states`."""
        return self.states[self.space.boxes]

    @cached_property
    def whole(self) -> ChainStack:
        """The chain of the data as they are."""
        return self.stack(np.ones((1, self.section.sample.storms)))

    def stack(self, weights: Floats) -> ChainStack:
        """Return `Section.chain` of each row of `weights`, shape (resamples, storms).

        A resample that gives no chain has only zeros.
        """
        counts, rule = self._steps.counts(weights), self.section.plan["reinjection"]
        kept, nirvana = _connected(counts, self.space), self.space.nirvana
        matrices = stacks.close_chains(counts, kept, nirvana, uniform=rule == "uniform")
        if rule not in ("data", "uniform"):
            for resample in np.flatnonzero(kept[:, nirvana]):
                matrices[resample] = self._one_matrix(weights[resample])
        return ChainStack(self.section, self.boxes, counts, matrices)

    def _one_matrix(self, weights: Floats) -> Floats:
        matrix = np.zeros((len(self.states), len(self.states)))
        with contextlib.suppress(InputError):  # the resample lacks a state to reinject at
            chain = self.section.chain(weights)
            places = np.searchsorted(self.states, chain.cells)
            matrix[np.ix_(places, places)] = chain.transition_matrix
        return matrix

    def _space_of(self, states: Indices) -> StateSpace:
        return self.section.space_of(states[states < self.section.ri])


def _connected(counts: Floats, space: StateSpace) -> Flags:
    return stacks.connected_states(counts, keep=space.is_ri, nirvana=space.is_nirvana)
