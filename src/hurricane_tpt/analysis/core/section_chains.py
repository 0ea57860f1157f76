"""Many chains of one section, built and solved together.

Each step is that of `Section.chain` and `hurricane_tpt.markov`, for a whole stack of matrices at
once; the tests hold the two equal.
"""

import contextlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.arrays import Floats, Indices
from hurricane_tpt.errors import InputError
from hurricane_tpt.markov import Chain
from hurricane_tpt.stats.bootstrap import Tally
from hurricane_tpt.stats.intervals import ratio

# The states of every stack: some of the section's boxes, then RI, then nirvana.
BOXES, RI, NIRVANA = slice(-2), -2, -1


@dataclass(frozen=True)
class ChainStack:
    """Chains on the same states. A state that is not in one of them has a row and column of zeros.

    Attributes
    ----------
    section : Section
    boxes : ndarray of int
        The section's number of each box.
    counts, matrices : ndarray, shape (chains, states, states)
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
    def transitions(self) -> Floats:
        """The steps counted out of each box, shape (chains, boxes)."""
        return np.asarray(self.counts[:, BOXES].sum(axis=2))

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
        """Return C^AB with each band as the source; shape (chains, bands, steps), NaN if empty."""
        sources = self.membership(column)
        start = sources * self._stationary[:, None, :]
        # A path from a source to RI is some loops back to the source, and then a reactive path.
        # So the chances of the latter solve N[source, source] r = the chances of RI at all.
        reactive = np.zeros(self._eventually.shape)
        for members in map(np.flatnonzero, sources):
            loops = self._visits[:, members[:, None], members]
            reactive[:, members] = np.linalg.solve(loops, self._eventually[:, members, None])[
                ..., 0
            ]
        return self._cdfs(start, sources, np.einsum("cab,cb->ca", start, reactive), steps)

    def box_cdfs(self, steps: int) -> Floats:
        """Return C^AB with each box as the source; shape (chains, boxes, steps)."""
        sources = np.eye(len(self.boxes))
        reactive = self._eventually / self._visits.diagonal(axis1=1, axis2=2)
        return self._cdfs(sources, sources, reactive, steps)

    def _cdfs(self, start: Floats, sources: Floats, total: Floats, steps: int) -> Floats:
        """Follow each source's mass until it is in RI, losing what meets the source or nirvana."""
        mass, arrivals = start, []
        for step in range(steps):
            if step:
                mass = (mass @ self._among_boxes) * (1 - sources)
            arrivals.append(mass @ self.matrices[:, BOXES, RI, None])
        arrived = np.concatenate(arrivals, axis=2).cumsum(axis=2)
        return np.minimum(ratio(arrived, total[..., None]), 1)

    @cached_property
    def _among_boxes(self) -> Floats:
        return self.matrices[:, BOXES, BOXES]

    @cached_property
    def _visits(self) -> Floats:
        """N = inv(I - Q): from each box, the mean visits to each box before RI or nirvana."""
        return np.asarray(np.linalg.inv(np.eye(len(self.boxes)) - self._among_boxes), dtype=float)

    @cached_property
    def _eventually(self) -> Floats:
        """From each box, the chance of RI before nirvana."""
        return np.asarray((self._visits @ self.matrices[:, BOXES, RI, None])[..., 0])

    @cached_property
    def _stationary(self) -> Floats:
        """The stationary distribution over the boxes, up to a factor."""
        P = self.matrices
        visits_after = P[:, [RI, NIRVANA], BOXES] @ self._visits
        after_ri, after_nirvana = visits_after[:, 0], visits_after[:, 1]
        # Seen only in RI and in nirvana, the chain has two states, whose flows balance.
        ri_to_nirvana = P[:, RI, NIRVANA] + (after_ri * P[:, BOXES, NIRVANA]).sum(axis=1)
        nirvana_to_ri = P[:, NIRVANA, RI] + (after_nirvana * P[:, BOXES, RI]).sum(axis=1)
        in_nirvana = np.nan_to_num(ratio(ri_to_nirvana, nirvana_to_ri))
        return np.asarray(after_ri + in_nirvana[:, None] * after_nirvana)


class Counts:
    """The steps of a section, counted once for each storm."""

    def __init__(self, section: Section) -> None:
        self.section = section
        before, after = section.states[section.steps], section.states[section.steps + 1]
        # A resample can only lose steps, so no box outside the data's own chain is ever in one.
        seen = np.union1d(np.concatenate([before, after]), [section.ri, section.nirvana])
        linked = np.zeros((1, len(seen), len(seen)), dtype=np.float32)
        linked[0, np.searchsorted(seen, before), np.searchsorted(seen, after)] = 1
        self.states = np.union1d(seen[_in_chain(linked)[0]], [section.ri, section.nirvana])
        self.entries = len(self.states) ** 2

        counted = np.isin(before, self.states) & np.isin(after, self.states)
        counted &= (before != section.nirvana) | (after != section.nirvana)
        row, column = (np.searchsorted(self.states, ends[counted]) for ends in (before, after))
        self._places, kind = np.unique(row * len(self.states) + column, return_inverse=True)
        storm = section.sample.storm[section.steps[counted]]
        self._tally = Tally(storm, section.sample.storms, kind, len(self._places))

    @cached_property
    def whole(self) -> ChainStack:
        """The chain of the data as they are."""
        return self.stack(np.ones((1, self.section.sample.storms)))

    def stack(self, weights: Floats) -> ChainStack:
        """Return the chain of each resample. One that gives no chain has only zeros."""
        size = len(self.states)
        counts = np.zeros((len(weights), size, size))
        counts.reshape(len(weights), -1)[:, self._places] = self._tally.totals(weights)

        inside = _in_chain(counts)
        chain, state = np.nonzero(~inside)
        counts[chain, state, :] = counts[chain, :, state] = 0
        matrices = counts / np.maximum(counts.sum(axis=2, keepdims=True), 1e-300)
        self._reinject(matrices, inside, weights)
        return ChainStack(self.section, self.states[BOXES], counts, matrices)

    def _reinject(self, matrices: Floats, inside: Any, weights: Floats) -> None:
        """Set nirvana's row, where it is not that of the data."""
        rule = self.section.plan["reinjection"]
        for chain in np.flatnonzero(inside[:, NIRVANA]):
            if rule not in ("data", "uniform"):
                matrices[chain] = self._by_library(weights[chain])
            elif rule == "uniform" or not matrices[chain, NIRVANA].any():
                matrices[chain, NIRVANA, :-1] = inside[chain, :-1] / inside[chain, :-1].sum()

    def _by_library(self, weights: Floats) -> Floats:
        matrix = np.zeros((len(self.states), len(self.states)))
        with contextlib.suppress(InputError):  # the resample lacks a state to reinject at
            chain = self.section.chain(weights)
            places = np.searchsorted(self.states, chain.cells)
            matrix[np.ix_(places, places)] = chain.transition_matrix
        return matrix


def _in_chain(counts: Any) -> Any:
    """Flag the states connected both ways with RI, and nirvana if one of them leads there."""
    linked = (counts[:, :-1, :-1] > 0).astype(np.float32)
    inside = _reached_from_ri(linked) & _reached_from_ri(linked.swapaxes(1, 2))
    inside &= inside[:, :-1].any(axis=1, keepdims=True)  # RI alone is no chain
    return np.column_stack([inside, (inside & (counts[:, :-1, NIRVANA] > 0)).any(axis=1)])


def _reached_from_ri(linked: Any) -> Any:
    """Search outward from the last state."""
    reached = np.zeros((len(linked), 1, linked.shape[1]), dtype=np.float32)
    reached[:, 0, -1] = 1
    while not np.array_equal(further := np.sign(reached + reached @ linked), reached):
        reached = further
    return reached[:, 0] > 0
