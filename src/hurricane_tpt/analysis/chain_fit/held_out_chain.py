"""For each season, the chain counted on the other seasons."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.chain_fit import birth_death
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.stats.intervals import ratio
from hurricane_tpt.tracks.features import CLASSES

RI = len(CLASSES)  # a fix's kind is the number of its class, or this
KINDS = RI + 1


class Axis(NamedTuple):
    """One more way to tell fixes apart.

    Attributes
    ----------
    band : ndarray of int
        For each fix.
    prior_steps : int
        Each row of counts is topped up with so many steps, spread like those of the state that
        this axis divides. Otherwise a step that no other season took would be impossible.
    """

    band: Indices
    prior_steps: int


class HeldOutChain:
    """One chain for each season, which has seen none of that season's storms.

    Parameters
    ----------
    sample : Sample
    axes : sequence of Axis
        A state is a band on each. The first is the fix's kind, whose prior steps are spread evenly.
    inside : ndarray of bool
        The fixes that have such a state.
    had_ri : ndarray of bool, or None
        With it, `lives.life_steps` are counted; without, only the steps that stay inside.
    """

    def __init__(
        self, sample: Sample, axes: Sequence[Axis], inside: Flags, had_ri: Flags | None
    ) -> None:
        self._axes = axes
        self._season, self._seasons = seasons(sample)
        self._state, self._kind, self._groups = _states(axes, inside)
        size = len(self._kind)
        nirvana = size - 1

        flags = np.zeros_like(inside) if had_ri is None else had_ri
        storm, before, after = birth_death.life_steps(
            sample, self._state, self._state.max() + 1, flags
        )
        stays_inside = (self._kind[before] >= 0) & (self._kind[after] >= 0)
        counted = stays_inside if had_ri is None else before != nirvana  # the dead stay dead
        pair, pairs = pd.factorize((before * size + after)[counted], sort=True)
        self._before, self._after = np.divmod(pairs, size)
        season = self._season[np.searchsorted(sample.storm, storm[counted])]
        own = np.bincount(season * len(pairs) + pair, minlength=self._seasons * len(pairs))
        own = own.reshape(self._seasons, len(pairs))
        self._counts = own.sum(axis=0) - own
        self._steps_from = [self._by_group(self._counts, group) for group in self._groups]

    def chance_of_next(self, fixes: Indices, kinds: Indices) -> Floats:
        """Return the chance of a kind at the fix after each of `fixes`, given that it is inside."""
        chances = np.array([self._ahead(self._kind == kind, 1 / KINDS) for kind in range(KINDS)])
        at_fixes = chances[:, self._season[fixes], self._state[fixes]]
        return np.asarray(at_fixes[kinds, np.arange(len(fixes))] / at_fixes.sum(axis=0))

    def chance_of_ri(self, fixes: Indices, steps: int) -> Floats:
        """Return the chance of RI some steps after each of `fixes`, given that it is inside then.

        It is NaN where the other seasons hold no path that lasts so long.
        """
        in_ri: Any = self._kind == RI
        inside: Any = self._kind >= 0
        for _ in range(steps):
            in_ri, inside = self._ahead(in_ri, 0), self._ahead(inside, 0)
        return ratio(in_ri, inside)[self._season[fixes], self._state[fixes]]

    def _ahead(self, values: Any, prior: float) -> Floats:
        """Return P times `values`: their mean at the next state, shape (seasons, states)."""
        each_pair = self._counts * values[..., self._after]
        mean = np.asarray(prior)
        for axis, group, steps in zip(self._axes, self._groups, self._steps_from, strict=True):
            total = self._by_group(each_pair, group) + axis.prior_steps * mean
            mean = total / (steps + axis.prior_steps)
        return mean

    def _by_group(self, each_pair: Any, group: Indices) -> Floats:
        """Sum over the steps out of each state's group, shape (seasons, states)."""
        sums = np.zeros((self._seasons, group.max() + 1))
        # Pairs are in the order of their states, and so of their groups.
        groups, firsts = np.unique(group[self._before], return_index=True)
        sums[:, groups] = np.add.reduceat(each_pair, firsts, axis=1)
        return sums[:, group]


def seasons(sample: Sample) -> tuple[Indices, int]:
    """Give each fix the number of the season in which its storm began, and count the seasons."""
    first_fix = np.searchsorted(sample.storm, sample.storm)
    season, names = pd.factorize(sample.values("season")[first_fix], use_na_sentinel=False)
    return season, len(names)


def _states(axes: Sequence[Axis], inside: Flags) -> tuple[Indices, Indices, list[Indices]]:
    """Return each fix's state, each state's kind, and its group by the first one, two, ... axes.

    The last states are `lives.ELSEWHERE` and nirvana. They have no kind, and a group each.
    """
    group, groups = np.zeros(inside.sum(), dtype=np.intp), []
    for axis in axes:
        group = pd.factorize(group * (axis.band.max() + 1) + axis.band[inside], sort=True)[0]
        groups.append(group)
    state = np.full(len(inside), -1)
    state[inside] = group
    a_fix_in = np.unique(group, return_index=True)[1]
    last = np.arange(len(birth_death.ELSEWHERE) + 1)
    kind = np.append(axes[0].band[inside][a_fix_in], np.full(len(last), -1))
    return state, kind, [np.append(x[a_fix_in], x.max() + 1 + last) for x in groups]
