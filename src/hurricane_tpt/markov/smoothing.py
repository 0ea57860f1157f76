"""Stacks of chains whose counts are smoothed toward those of coarser chains."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hurricane_tpt.arrays import Floats, Indices


class Level(NamedTuple):
    """One way to group the states, finer than the level before.

    Attributes
    ----------
    group : ndarray of int, shape (states,)
        The group of each state, never falling from one state to the next.
    prior_steps : int
        The weight of the Dirichlet prior, in steps.
    """

    group: Indices
    prior_steps: int


class SmoothedChains:
    """Chains whose rows have a Dirichlet prior, centred on the row of the coarser group.

    At each level a group's row is ``(counts + prior_steps * coarser row) / (steps + prior_steps)``,
    where the counts are those of all its states. The last level gives the chain. Its matrix is
    never built, since every entry is positive and there may be thousands of states.

    Parameters
    ----------
    counts : ndarray, shape (chains, pairs)
        The steps that each chain has counted between some pairs of states.
    before, after : ndarray of int, shape (pairs,)
        The two states of each pair, in ascending order of `before`.
    levels : sequence of Level
        From coarse to fine.
    """

    def __init__(
        self, counts: Floats, before: Indices, after: Indices, levels: Sequence[Level]
    ) -> None:
        self._counts, self._before, self._after, self._levels = counts, before, after, levels
        self._steps_from = [self._sum_by_group(counts, level.group) for level in levels]

    def mean_after(self, values: Floats, steps: int = 1, prior_mean: float = 0) -> Floats:
        """Return ``P^steps values``, shape (chains, states), for `values` of shape (states,).

        `prior_mean` is the mean of the values under the prior of the coarsest level. With 0, that
        prior's steps are lost.
        """
        for _ in range(steps):
            each_pair = self._counts * values[..., self._after]
            values = np.asarray(prior_mean)
            for level, counted in zip(self._levels, self._steps_from, strict=True):
                total = self._sum_by_group(each_pair, level.group) + level.prior_steps * values
                values = total / (counted + level.prior_steps)
        return values

    def _sum_by_group(self, each_pair: Floats, group: Indices) -> Floats:
        """Sum over the pairs that begin in each state's group, shape (chains, states)."""
        sums = np.zeros((len(each_pair), group.max() + 1))
        groups, first_pairs = np.unique(group[self._before], return_index=True)
        sums[:, groups] = np.add.reduceat(each_pair, first_pairs, axis=1)
        return sums[:, group]
